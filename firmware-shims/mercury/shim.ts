import { frame, REQUESTS } from "../../drivers/mercury/frames.ts";
import { GEN2, Op, Option, Status, StreamAction } from "../../drivers/mercury/protocol.ts";
import type { Sighting } from "../../drivers/reader.ts";
import { u16, u32 } from "../../drivers/uhf/bytes.ts";
import type { Board, UhfFirmware } from "../uhf/device.ts";
import { BadRequest, backscatter, Fields, rssiByte } from "../uhf/fields.ts";
import { startUhfShim, type UhfShim, type UhfShimOptions } from "../uhf/shim.ts";
import { type Answer, maskOf, passwordOf, tagCommand } from "./tag-commands.ts";

export type MercuryShimOptions = UhfShimOptions & {
  /** The region code that it holds at power-up: NA2 unless given. A new module holds 0, which is none. */
  region?: number;
  /** Powers up in its bootloader. */
  bootloader?: boolean;
};

export interface MercuryState {
  bootloader: boolean;
  streaming: boolean;
  protocol: number;
  region: number;
  /** In hundredths of a dBm. */
  readPower: number;
  writePower: number;
  antenna: number;
  searchList: number[];
}

export type MercuryShim = UhfShim<MercuryState>;

/** Bootloader, hardware, date, firmware and protocols. */
const VERSION = [0x14120800, 0x30000002, 0x20161213, 0x01070102, 0x10].flatMap(u32);
const REGIONS = [0x0d, 0x0e, 0x04, 0x05, 0x06, 0x08, 0x09, 0x0b, 0x0c, 0xff];
const MOST_POWER = 2700;
const METADATA = u16(0x01ff);
const KEEPALIVE_MS = 1000;
/** As many as fit a frame, whatever their length. */
const RECORDS_PER_FETCH = 3;

function record(sighting: Sighting): number[] {
  const { count = 1, antenna = 1 } = sighting;
  const id = backscatter(sighting);
  const kHz = u32(922_600).slice(1);
  const radio = [
    Math.min(count, 255),
    rssiByte(sighting),
    antenna * 0x11,
    ...kHz,
    ...u32(0),
    ...u16(0),
    GEN2,
  ];
  return [...radio, ...u16(0), 0, ...u16(id.length * 8), ...id];
}

export function mercuryFirmware(board: Board, options: MercuryShimOptions): UhfFirmware<MercuryState> {
  const { field, faults, clock } = board;
  const atPowerUp = (): MercuryState => ({
    bootloader: options.bootloader ?? false,
    streaming: false,
    protocol: 0,
    region: options.region ?? 0x0d,
    readPower: 2000,
    writePower: 2000,
    antenna: 1,
    searchList: [1],
  });
  const state = { ...atPowerUp(), streaming: options.streaming ?? false };
  let buffered: Sighting[] = [];
  let lastKeepalive = -Infinity;

  const send = (op: number, [status, ...data]: Answer): void => board.send(frame([op, ...u16(status)], data));
  const searched = ({ antenna = 1 }: Sighting): boolean => state.searchList.includes(antenna);

  function stream(sightings: readonly Sighting[]): void {
    for (const sighting of sightings) {
      send(Op.Inventory, [Status.Ok, Option.Metadata, ...u16(0x1b), ...METADATA, 1, ...record(sighting)]);
    }
  }

  function flush(): void {
    if (state.streaming) stream(board.takeReported());
  }

  function set<Key extends keyof MercuryState>(key: Key, value: MercuryState[Key]): Answer {
    Object.assign(state, { [key]: value });
    return [Status.Ok];
  }

  function onAir(op: number, fields: Fields): Answer {
    if (state.protocol !== GEN2) return [Status.NoProtocol];
    if (state.region === 0) return [Status.BadRegion];
    if (op === Op.Stream) {
      state.streaming = true;
      return [Status.Ok, StreamAction.Start, Op.Inventory, 0, 0];
    }
    if (op !== Op.Inventory) return tagCommand(op, fields, field, state.antenna);
    if (faults.inventoryStatus) return [faults.inventoryStatus];
    const [option, flags] = [fields.number(), fields.number(2), fields.number(2)];
    passwordOf(option, fields);
    const found = field.select(maskOf(option, fields));
    buffered = found.map(({ sighting }) => sighting).filter(searched);
    return [buffered.length > 0 ? Status.Ok : Status.NoTag, option, ...u16(flags), ...u32(buffered.length)];
  }

  function answer(op: number, fields: Fields): Answer {
    if (op === Op.Boot) state.bootloader = false;
    if (op === Op.Version || op === Op.Boot) return [Status.Ok, ...VERSION];
    if (op === Op.Program) return [Status.Ok, state.bootloader ? 0x11 : 0x52];
    if (state.bootloader) return [Status.UnknownCommand];
    switch (op) {
      case Op.SetProtocol:
        return set("protocol", fields.number(2));
      case Op.GetRegion:
        return [Status.Ok, state.region];
      case Op.ListRegions:
        return [Status.Ok, ...REGIONS];
      case Op.SetRegion: {
        const code = fields.number();
        return REGIONS.includes(code) ? set("region", code) : [Status.BadRegion];
      }
      case Op.GetReadPower:
        return [Status.Ok, 1, ...[state.readPower, MOST_POWER, 0].flatMap(u16)];
      case Op.SetReadPower:
      case Op.SetWritePower: {
        const power = fields.number(2);
        if (power > MOST_POWER) return [Status.PowerTooHigh];
        return set(op === Op.SetReadPower ? "readPower" : "writePower", power);
      }
      case Op.SetAntenna: {
        if (fields.left === 2) return set("antenna", fields.number());
        return set("searchList", [...fields.bytes().filter((_, at) => at % 2 === 1)]);
      }
      case Op.SetOption:
        return [Status.Ok];
      case Op.ClearTags:
        buffered = [];
        return [Status.Ok];
      case Op.FetchTags: {
        const next = buffered.splice(0, RECORDS_PER_FETCH);
        if (next.length === 0) return [Status.TooFewTags];
        return [Status.Ok, ...METADATA, 0, next.length, ...next.flatMap(record)];
      }
      case Op.Stream:
        if (fields.bytes(3)[2] === StreamAction.Start) return onAir(op, fields);
        state.streaming = false;
        return [Status.Ok, StreamAction.Stop];
      case Op.Inventory:
      case Op.Read:
      case Op.Write:
      case Op.Lock:
      case Op.Kill:
        return onAir(op, fields);
      default:
        return [Status.UnknownCommand];
    }
  }

  return {
    state,
    requests: REQUESTS,
    receive(request) {
      const op = request.readUInt8(2);
      if (state.streaming && op !== Op.Stream) return;
      try {
        send(op, answer(op, new Fields(request.subarray(3, -2))));
      } catch (error) {
        if (!(error instanceof BadRequest)) throw error;
        send(op, [Status.WrongLength]);
      }
      flush();
    },
    tick() {
      if (!state.streaming) return;
      const inView = faults.inventoryStatus ? [] : field.sightings().filter(searched);
      stream(inView);
      if (inView.length > 0 || clock.now() - lastKeepalive < KEEPALIVE_MS) return;
      lastKeepalive = clock.now();
      send(Op.Inventory, [faults.inventoryStatus ?? Status.NoTag]);
    },
    flush,
    reboot() {
      Object.assign(state, atPowerUp());
      send(Op.Version, [Status.Ok, ...VERSION]);
    },
  };
}

/** Stands in for an M6e Nano that has any antenna it is asked for. While it streams, it hears only a stop. */
export function startMercuryShim(options: MercuryShimOptions = {}): Promise<MercuryShim> {
  return startUhfShim(options, mercuryFirmware);
}
