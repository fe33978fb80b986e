import type { Socket } from "node:net";
import { type Cancel, type Clock, systemClock } from "../../drivers/clock.ts";
import { frame, message, parameter, u8, u16 } from "../../drivers/llrp/encode.ts";
import { Attempt, EventType, Message, Parameter } from "../../drivers/llrp/protocol.ts";
import type { Sighting } from "../../drivers/reader.ts";
import type { ShimPort } from "../serve/port.ts";
import { Gen2Tag, type ShimTag, sightingOf, TagField } from "../tag-field.ts";
import { Connection, type LlrpFaults } from "./connection.ts";
import { Firmware } from "./firmware.ts";
import { DEFAULT_MODEL, type Model } from "./model.ts";
import { Network, type NetworkOptions } from "./network.ts";
import { microseconds, type ROSpec, tagReportData } from "./rospec.ts";

export interface LlrpShimOptions extends Partial<Model>, NetworkOptions {
  tags?: readonly ShimTag[];
  /** How often each tag in view is reported: every 100 ms unless given. */
  everyMs?: number;
  faults?: LlrpFaults;
  clock?: Clock;
}

/** As many as a Zebra FX keeps for a client that is away. */
const MOST_HELD = 66_000;
const MOST_LOGGED = 1000;

/** Stands in for the firmware of an LLRP reader, on a TCP port. */
export async function startLlrpShim(options: LlrpShimOptions = {}): Promise<LlrpShim> {
  const shim = new LlrpShim(options);
  await shim.plugIn();
  return shim;
}

export class LlrpShim implements ShimPort {
  readonly field: TagField;
  readonly faults: LlrpFaults;
  /** The latest requests, oldest first. */
  readonly requests: { name: string; refusal?: string }[] = [];
  readonly #network: Network;
  readonly #clock: Clock;
  readonly #everyMs: number;
  readonly #firmware: Firmware;
  #connection: Connection | undefined;
  /** The connection over which the ROSpec came. */
  #starter: Connection | undefined;
  #held: Buffer[] = [];
  #overflowed = false;
  #waiting: (() => void)[] = [];
  #cancelRound: Cancel | undefined;
  #cancelEnd: Cancel | undefined;

  constructor({
    tags,
    everyMs = 100,
    faults = {},
    clock = systemClock,
    host,
    port,
    dial,
    ...model
  }: LlrpShimOptions) {
    this.field = new TagField(tags);
    this.#everyMs = everyMs;
    this.faults = faults;
    this.#clock = clock;
    this.#network = new Network({ host, port, dial }, clock, (socket) => this.#greet(socket));
    this.#firmware = new Firmware({ ...DEFAULT_MODEL, ...model }, (event) =>
      this.#deliver(this.#event(event)),
    );
  }

  get port(): number {
    return this.#network.port;
  }

  get at(): string {
    return this.#network.at;
  }

  /** The level of each output, from pin 1 on. */
  get outputs(): readonly boolean[] {
    return this.#firmware.pins.outputs;
  }

  get accessSpecCount(): number {
    return this.#firmware.accessSpecs.size;
  }

  get connected(): boolean {
    return this.#connection?.socket.writable ?? false;
  }

  /** Whether reports go out at once. They do not while the client is far behind. */
  get flowing(): boolean {
    return this.#connection?.flowing ?? false;
  }

  get rospec(): Readonly<ROSpec> | undefined {
    return this.#firmware.rospec;
  }

  /** Whether an endless ROSpec that the present client started is running. */
  get reading(): boolean {
    const isEndless = this.rospec?.state === "active" && this.rospec.ms === 0;
    return isEndless && this.#connection === this.#starter && this.connected;
  }

  async whenReading(): Promise<void> {
    if (!this.reading) await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  /** These are reported again and again while a ROSpec runs. */
  setTags(tags: readonly ShimTag[]): void {
    this.field.setTags(tags);
  }

  /** Reports each once, in a frame of its own. With no ROSpec running on its antenna, a tag passes unseen. */
  report(tags: readonly ShimTag[]): void {
    const isAccessing = this.#firmware.accessSpecs.size > 0;
    this.#report(
      tags
        .map(sightingOf)
        .map((sighting) => ({ sighting, tag: isAccessing ? new Gen2Tag(sighting) : undefined })),
    );
  }

  setInput(pin: number, high: boolean): void {
    this.#firmware.pins.setInput(pin, high);
  }

  /** Sends bytes as they are: a capture, or garbage. */
  send(bytes: Uint8Array | string): void {
    this.#connection?.write(typeof bytes === "string" ? Buffer.from(bytes, "latin1") : bytes);
  }

  /** Cuts the connection without a word. The ROSpec runs on. */
  drop(): void {
    this.#connection?.socket.destroy();
  }

  /** Ends the ROSpec unasked, as a fault of the radio does. */
  abortInventory(): void {
    this.#firmware.moveTo("inactive");
  }

  plugAntenna(antenna: number, connected: boolean): void {
    const event = parameter(Parameter.AntennaEvent, u8(connected ? 1 : 0), u16(antenna));
    this.#firmware.announce(EventType.Antenna, event);
  }

  /** Like a pulled cable, this leaves the specs running. */
  unplug(): Promise<void> {
    return this.#network.unplug();
  }

  async plugIn(): Promise<void> {
    await this.#network.plugIn();
    if (!this.#cancelRound) this.#round();
  }

  close(): Promise<void> {
    this.#cancelRound?.();
    this.#cancelEnd?.();
    return this.unplug();
  }

  #greet(socket: Socket): void {
    const attempt = (status: number) => this.#event(parameter(Parameter.ConnectionAttemptEvent, u16(status)));
    if (this.connected || this.faults.busy) {
      this.send(attempt(Attempt.AnotherKnocked));
      socket.resume();
      if (!this.faults.silent) socket.end(attempt(Attempt.ClientExists));
      return;
    }
    this.#connection = new Connection(socket, {
      firmware: this.#firmware,
      faults: this.faults,
      clock: this.#clock,
      handled: (name, refusal) => this.#handled(name, refusal),
    });
    this.send(attempt(Attempt.Success));
  }

  #handled(name: string, refusal: string | undefined): void {
    if (this.requests.push(refusal ? { name, refusal } : { name }) > MOST_LOGGED) this.requests.shift();
    if (name === "ADD_ROSPEC" && !refusal) this.#starter = this.#connection;
    this.#release();
    if (name === "START_ROSPEC" && !refusal) this.#runTimedSpec();
    if (this.reading) for (const resolve of this.#waiting.splice(0)) resolve();
  }

  /** A ROSpec with a duration looks at once, as it may be over before the next round. */
  #runTimedSpec(): void {
    this.#cancelEnd?.();
    const spec = this.rospec;
    if (!spec?.ms) return;
    this.#cancelEnd = this.#clock.after(spec.ms, () => {
      if (this.rospec === spec && spec.state === "active") this.#firmware.moveTo("inactive");
    });
    this.#look();
  }

  #look(): void {
    if (this.#firmware.accessSpecs.size > 0) this.#report(this.field.select());
    else this.report(this.field.sightings());
  }

  #report(seen: { sighting: Sighting; tag: Gen2Tag | undefined }[]): void {
    const spec = this.rospec;
    if (spec?.state !== "active" || !spec.reportsAtOnce) return;
    const socket = this.#connection?.socket;
    socket?.cork();
    for (const { sighting, tag } of seen) {
      const { antenna = 1 } = sighting;
      if (!spec.antennas.includes(antenna)) continue;
      const results = tag ? this.#firmware.accessSpecs.run(tag, spec.id, antenna) : [];
      const data = tagReportData(sighting, spec, this.#clock.wall(), results);
      this.#deliver(frame(message(Message.RO_ACCESS_REPORT, data), 0));
    }
    socket?.uncork();
  }

  #round(): void {
    this.#release();
    this.#look();
    this.#cancelRound = this.#clock.after(this.#everyMs, () => this.#round());
  }

  #event(event: Buffer): Buffer {
    const time = parameter(Parameter.UTCTimestamp, microseconds(this.#clock.wall()));
    const data = parameter(Parameter.ReaderEventNotificationData, time, event);
    return frame(message(Message.READER_EVENT_NOTIFICATION, data), 0);
  }

  #deliver(bytes: Buffer): void {
    this.#release();
    if (this.#connection?.flowing) this.send(bytes);
    else if (this.#held.length >= MOST_HELD) this.#overflowed = true;
    else if (this.connected || this.#firmware.holdsReports) this.#held.push(bytes);
  }

  #release(): void {
    if (this.#held.length === 0 || !this.#connection?.flowing) return;
    if (this.#overflowed) this.#held.push(this.#event(parameter(Parameter.ReportBufferOverflowErrorEvent)));
    this.send(Buffer.concat(this.#held));
    this.#held = [];
    this.#overflowed = false;
  }
}
