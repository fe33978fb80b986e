import { type Cancel, type Clock, systemClock } from "../../drivers/clock.ts";
import type { Link } from "../../drivers/link/link.ts";
import type { Sighting } from "../../drivers/reader.ts";
import { Framer, type Framing } from "../../drivers/uhf/framer.ts";
import { type ShimTag, sightingOf, TagField } from "../tag-field.ts";

export interface UhfFaults {
  /** Hears nothing and says nothing, as on a weak supply. */
  silent?: boolean;
  /** Understands nothing, and all that it sends arrives as noise. */
  wrongBaud?: boolean;
  /** This many of the next frames get a wrong checksum. */
  damagedFrames?: number;
  /** Sent before every frame. */
  noise?: Uint8Array;
  /** An inventory ends with this status or error code of the protocol, and finds nothing. */
  inventoryStatus?: number;
}

export interface DeviceOptions {
  tags?: readonly ShimTag[];
  /** How often each tag in view is reported: every 100 ms unless given. */
  everyMs?: number;
  /** Starts out sending tags, as an earlier process may have left it. */
  streaming?: boolean;
  faults?: UhfFaults;
  clock?: Clock;
}

/** What a firmware has to work with. */
export interface Board {
  field: TagField;
  faults: UhfFaults;
  clock: Clock;
  everyMs: number;
  send(frame: Buffer): void;
  /** Hands over, once, the tags given to `report`. */
  takeReported(): Sighting[];
}

export interface UhfFirmware<State> {
  state: State;
  requests: Framing;
  receive(frame: Buffer): void;
  /** Called every `everyMs`. */
  tick(): void;
  /** There is something for `takeReported`. */
  flush(): void;
  reboot(): void;
}

const MOST_REQUESTS = 1000;
/** After this long, the start of a frame that never ends gives way to the frames behind it. */
const GAP_MS = 100;

export type Install<Options, State> = (board: Board, options: Options) => UhfFirmware<State>;

/** A simulated serial UHF reader, less its port: the firmware, the tags and the faults of the line. */
export class UhfDevice<Options extends DeviceOptions, State> {
  readonly field: TagField;
  readonly faults: UhfFaults;
  readonly firmware: UhfFirmware<State>;
  /** The latest frames that it understood. */
  readonly requests: Buffer[] = [];
  link: Link | undefined;
  readonly #clock: Clock;
  #reported: Sighting[] = [];
  #cancelTick: Cancel;

  constructor(options: Options, install: Install<Options, State>) {
    const { everyMs = 100, faults = {}, clock = systemClock } = options;
    const field = new TagField(options.tags);
    this.field = field;
    this.faults = faults;
    this.#clock = clock;
    const send = (frame: Buffer): void => {
      if (!faults.silent) this.link?.write(distorted(frame, faults));
    };
    const takeReported = () => this.#reported.splice(0);
    this.firmware = install({ field, faults, clock, everyMs, send, takeReported }, options);
    const tick = (): void => {
      this.firmware.tick();
      this.#cancelTick = clock.after(everyMs, tick);
    };
    this.#cancelTick = clock.after(everyMs, tick);
  }

  attach(link: Link): void {
    this.link = link;
    const receive = (frame: Buffer): void => {
      if (this.requests.push(Buffer.from(frame)) > MOST_REQUESTS) this.requests.shift();
      this.firmware.receive(frame);
    };
    const framer = new Framer(this.firmware.requests, receive, () => {});
    link.onData((chunk) => {
      if (this.faults.silent || this.faults.wrongBaud) return;
      framer.push(chunk);
      if (framer.waiting > 0) this.#clock.after(GAP_MS, () => framer.settle());
    });
    link.onClose(() => {
      if (this.link === link) this.link = undefined;
    });
  }

  report(tags: readonly ShimTag[]): void {
    this.#reported = this.#reported.concat(tags.map(sightingOf));
    this.firmware.flush();
  }

  switchOff(): void {
    this.#cancelTick();
  }
}

function distorted(frame: Buffer, faults: UhfFaults): Buffer {
  const bytes = Buffer.from(faults.wrongBaud ? frame.map((byte) => (byte & 0x66) | 0x80) : frame);
  if (faults.damagedFrames) {
    faults.damagedFrames--;
    bytes.writeUInt8(bytes.readUInt8(bytes.length - 2) ^ 1, bytes.length - 2);
  }
  return faults.noise ? Buffer.concat([faults.noise, bytes]) : bytes;
}
