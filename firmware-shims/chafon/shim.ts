import { frame, REQUESTS } from "../../drivers/chafon/frames.ts";
import { BROADCAST, Command, type Dialect, Status } from "../../drivers/chafon/protocol.ts";
import type { Cancel } from "../../drivers/clock.ts";
import type { Sighting } from "../../drivers/reader.ts";
import type { Board, UhfFirmware } from "../uhf/device.ts";
import { BadRequest, Fields } from "../uhf/fields.ts";
import { startUhfShim, type UhfShim, type UhfShimOptions } from "../uhf/shim.ts";
import { type Answer, tagCommand } from "./tag-commands.ts";

export type ChafonShimOptions = UhfShimOptions & {
  /** 288 unless given. */
  dialect?: Dialect;
};

/** All of it survives a reboot. */
export interface ChafonState {
  address: number;
  type: number;
  /** The last and the first channel, each under two bits of the band. */
  frequencies: number[];
  power: number;
  /** In tenths of a second. */
  scanTime: number;
  antennaBits: number;
  pushing: boolean;
}

export type ChafonShim = UhfShim<ChafonState>;

const LONGEST_ROUND_MS = 100;
const RAW_RSSI = 0x50;
const WIEGAND_SETTINGS = [0x00, 0x1e, 0x0a, 0x0f];
const SCAN_SETTINGS = [0x02, 0x04, 0x02, 0x06, 0x00];
const TAG_COMMANDS: number[] = [Command.Read, Command.Write, Command.Lock, Command.Kill];

export function chafonFirmware(board: Board, options: ChafonShimOptions): UhfFirmware<ChafonState> {
  const { field, faults, clock } = board;
  const is288 = options.dialect !== 18;
  const state: ChafonState = {
    address: 0,
    type: is288 ? 0x0c : 0x09,
    frequencies: [0x31, 0x80],
    power: 26,
    scanTime: 10,
    antennaBits: 0x0f,
    pushing: options.streaming ?? false,
  };
  let cancelRound: Cancel | undefined;

  const send = (command: number, answer: Answer): void =>
    board.send(frame(state.address, [command, ...answer]));
  const antennaBit = ({ antenna = 1 }: Sighting): number => 1 << (antenna - 1);
  const inView = () => field.sightings().filter((tag) => antennaBit(tag) & state.antennaBits);

  function push(sightings: readonly Sighting[]): void {
    for (const tag of sightings) {
      const epc = [...Buffer.from(tag.hex, "hex")];
      send(Command.Pushed, [Status.Ok, ...(is288 ? [antennaBit(tag), epc.length, ...epc, RAW_RSSI] : epc)]);
    }
  }

  function endRound(): void {
    cancelRound = undefined;
    const tags = faults.inventoryStatus ? [] : [...board.takeReported(), ...inView()];
    for (const tag of tags) {
      const epc = Buffer.from(tag.hex, "hex");
      const list = [1, epc.length, ...epc];
      send(Command.Inventory, [Status.More, ...(is288 ? [antennaBit(tag), ...list, RAW_RSSI] : list)]);
    }
    const status = faults.inventoryStatus;
    send(Command.Inventory, status ? [status] : [Status.Complete, ...(is288 ? [1, 0] : [0])]);
  }

  function set(change: Partial<ChafonState>): Answer {
    Object.assign(state, change);
    return [Status.Ok];
  }

  /** Nothing, for a command that the dialect lacks. */
  function answer(command: number, fields: Fields): Answer | undefined {
    if (TAG_COMMANDS.includes(command)) return tagCommand(command, fields, field);
    switch (command) {
      case Command.Info: {
        const { type, frequencies, power, scanTime, antennaBits } = state;
        const more = is288 ? [antennaBits, 0, 0, 0] : [];
        return [Status.Ok, 3, 13, type, 2, ...frequencies, power, scanTime, ...more];
      }
      case Command.SetRegion:
        return set({ frequencies: [...fields.bytes(2)] });
      case Command.SetScanTime:
        return set({ scanTime: fields.number() });
      case Command.SetPower: {
        const power = fields.number();
        return power > 30 ? [Status.BadParameter] : set({ power });
      }
      case Command.SetAntennas:
        return is288 ? set({ antennaBits: fields.number() }) : undefined;
      case is288 ? Command.SetWorkMode288 : Command.SetWorkMode18:
        return set({ pushing: fields.bytes(is288 ? 1 : 6)[0] !== 0 });
      case Command.GetWorkMode18:
        return is288
          ? undefined
          : [Status.Ok, ...WIEGAND_SETTINGS, Number(state.pushing), ...SCAN_SETTINGS, 0, 0];
      default:
        return undefined;
    }
  }

  function takesWhilePushing(command: number): boolean {
    if (is288) return command === Command.Info || command === Command.SetWorkMode288;
    return command >= Command.Info;
  }

  return {
    state,
    requests: REQUESTS,
    receive(request) {
      const command = request.readUInt8(2);
      const addressed = request[1] === state.address || request[1] === BROADCAST;
      if (!addressed || cancelRound || (state.pushing && !takesWhilePushing(command))) return;
      const fields = new Fields(request.subarray(3, -2));
      try {
        if (command === Command.Inventory) {
          fields.bytes(is288 ? 2 : 0);
          cancelRound = clock.after(Math.min(board.everyMs, LONGEST_ROUND_MS), endRound);
          return;
        }
        const reply = answer(command, fields);
        if (reply) send(command, reply);
        else send(Command.None, [Status.UnknownCommand]);
      } catch (error) {
        if (!(error instanceof BadRequest)) throw error;
        send(command, [Status.WrongLength]);
      }
    },
    tick() {
      if (state.pushing) push(inView());
    },
    flush() {
      if (state.pushing) push(board.takeReported());
    },
    reboot() {
      cancelRound?.();
      cancelRound = undefined;
    },
  };
}

/** Stands in for a Chafon reader. A round takes `everyMs`, 100 ms at most, and requests during one are dropped. */
export function startChafonShim(options: ChafonShimOptions = {}): Promise<ChafonShim> {
  return startUhfShim(options, chafonFirmware);
}
