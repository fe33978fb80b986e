import { encode, type FramingName, M100 } from "../../drivers/m100/frames.ts";
import { Command, Failure, Info, Kind, REGIONS, SelectMode } from "../../drivers/m100/protocol.ts";
import type { Sighting } from "../../drivers/reader.ts";
import { u16 } from "../../drivers/uhf/bytes.ts";
import type { Mask } from "../tag-field.ts";
import type { Board, UhfFirmware } from "../uhf/device.ts";
import { BadRequest, backscatter, Fields, rssiByte } from "../uhf/fields.ts";
import { startUhfShim, type UhfShim, type UhfShimOptions } from "../uhf/shim.ts";
import { type Answer, tagCommand } from "./tag-commands.ts";

export type M100ShimOptions = UhfShimOptions & {
  /** BB-7E unless given. It ignores frames of the other kind. */
  framing?: FramingName;
  /** The region code that it holds at power-up: China's unless given, as modules often do. */
  region?: number;
};

export interface M100State {
  /** What is left of a continuous inventory. */
  rounds: number;
  /** The next command only wakes it. */
  asleep: boolean;
  region: number;
  /** In hundredths of a dBm. */
  power: number;
  query: number;
  selectMode: number;
  mask: Mask | undefined;
}

export type M100Shim = UhfShim<M100State>;

const SESSION_BITS = 0x0300;

export function m100Firmware(board: Board, options: M100ShimOptions): UhfFirmware<M100State> {
  const { field, faults } = board;
  const { framing = "BB-7E" } = options;
  const atPowerUp = (): M100State => ({
    rounds: 0,
    asleep: false,
    region: options.region ?? REGIONS.CN,
    power: 2600,
    query: 0x1020,
    selectMode: SelectMode.Never,
    mask: undefined,
  });
  const state = { ...atPowerUp(), rounds: options.streaming ? 0xffff : 0 };

  function send(kind: number, [command, ...parameters]: Answer): void {
    board.send(encode({ framing, kind, command, parameters: Buffer.from(parameters) }));
  }

  function notify(sightings: readonly Sighting[]): void {
    for (const tag of sightings) send(Kind.Notice, [Command.Inventory, rssiByte(tag), ...backscatter(tag)]);
  }

  function flush(): void {
    if (state.rounds > 0) notify(board.takeReported());
  }

  /** A select sorts the tags in session 0, and so means nothing to a round in another. */
  function selected() {
    const selects = state.selectMode !== SelectMode.Never && !(state.query & SESSION_BITS);
    return field.select(selects ? state.mask : undefined);
  }

  function round(): void {
    const filters = state.selectMode === SelectMode.Always;
    const inView = filters ? selected().map(({ sighting }) => sighting) : field.sightings();
    if (inView.length > 0 && !faults.inventoryStatus) notify(inView);
    else send(Kind.Reply, [Command.Failure, faults.inventoryStatus ?? Failure.NoTag]);
  }

  function answer(command: number, fields: Fields): Answer | undefined {
    switch (command) {
      case Command.Info: {
        const which = fields.number();
        return [command, which, ...Buffer.from(which === Info.Hardware ? "M100 26dBm V1.0" : "V2.3.5")];
      }
      case Command.GetRegion:
        return [command, state.region];
      case Command.GetPower:
        return [command, ...u16(state.power)];
      case Command.GetQuery:
        return [command, ...u16(state.query)];
      case Command.SetRegion:
        state.region = fields.number();
        return [command, 0];
      case Command.SetPower:
        state.power = fields.number(2);
        return [command, 0];
      case Command.SetQuery:
        state.query = fields.number(2);
        return [command, 0];
      case Command.Select: {
        const [bank, pointer, bits] = [fields.bank(fields.number() & 3), fields.number(4), fields.number()];
        state.mask = { bank, pointer, bits, data: fields.bytes().subarray(1) };
        state.selectMode = SelectMode.ExceptInventory;
        return [command, 0];
      }
      case Command.SelectMode:
        state.selectMode = fields.number();
        return [Command.Select, 0];
      case Command.Inventory:
        round();
        return undefined;
      case Command.Stream:
        state.rounds = fields.number(3) & 0xffff;
        flush();
        return undefined;
      case Command.Stop:
        state.rounds = 0;
        return [command, 0];
      case Command.Read:
      case Command.Write:
      case Command.Lock:
      case Command.Kill:
        return tagCommand(command, fields, selected()[0]?.tag);
      default:
        throw new BadRequest();
    }
  }

  return {
    state,
    requests: M100.framing,
    receive(bytes) {
      const request = M100.parse(bytes);
      const heard = !state.asleep && request.framing === framing && request.kind === Kind.Command;
      state.asleep = false;
      try {
        const reply = heard ? answer(request.command, new Fields(request.parameters)) : undefined;
        if (reply) send(Kind.Reply, reply);
      } catch (error) {
        if (!(error instanceof BadRequest)) throw error;
        send(Kind.Reply, [Command.Failure, Failure.UnknownCommand]);
      }
    },
    tick() {
      if (state.rounds === 0) return;
      state.rounds--;
      round();
    },
    flush,
    reboot: () => void Object.assign(state, atPowerUp()),
  };
}

/** Stands in for an M100 module that keeps nothing over a reboot, and does not announce one. */
export function startM100Shim(options: M100ShimOptions = {}): Promise<M100Shim> {
  return startUhfShim(options, m100Firmware);
}
