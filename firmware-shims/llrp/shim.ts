import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { type Cancel, type Clock, systemClock } from "../../drivers/clock.ts";
import { frame, message, parameter, u8, u16 } from "../../drivers/llrp/encode.ts";
import { Attempt, EventType, Message, Parameter } from "../../drivers/llrp/protocol.ts";
import type { Sighting } from "../../drivers/reader.ts";
import { Connection, type LlrpFaults } from "./connection.ts";
import { Firmware } from "./firmware.ts";
import { DEFAULT_MODEL, type Model } from "./model.ts";
import { microseconds, type ROSpec, tagReportData } from "./rospec.ts";

/** An EPC in hex, or a whole sighting. The antenna is 1 unless given. */
export type ShimTag = string | Sighting;

export interface LlrpShimOptions extends Partial<Model> {
  /** Loopback unless given. */
  host?: string;
  /** A free one unless given. */
  port?: number;
  tags?: ShimTag[];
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
  await shim.listen(options.host ?? "127.0.0.1", options.port ?? 0);
  return shim;
}

export class LlrpShim {
  port = 0;
  /** For a reader's `at` setting. */
  at = "";
  readonly faults: LlrpFaults;
  /** The latest requests, oldest first. */
  readonly requests: { name: string; refusal?: string }[] = [];
  readonly #server = createServer({ noDelay: true }, (socket) => this.#greet(socket));
  readonly #sockets = new Set<Socket>();
  readonly #clock: Clock;
  readonly #everyMs: number;
  readonly #firmware: Firmware;
  #connection: Connection | undefined;
  /** The connection over which the ROSpec came. */
  #starter: Connection | undefined;
  #tags: ShimTag[];
  #held: Buffer[] = [];
  #overflowed = false;
  #waiting: (() => void)[] = [];
  #cancelRound: Cancel | undefined;

  constructor({ tags = [], everyMs = 100, faults = {}, clock = systemClock, ...model }: LlrpShimOptions) {
    this.#tags = tags;
    this.#everyMs = everyMs;
    this.faults = faults;
    this.#clock = clock;
    this.#firmware = new Firmware({ ...DEFAULT_MODEL, ...model }, (event) =>
      this.#deliver(this.#event(event)),
    );
  }

  async listen(host: string, port: number): Promise<void> {
    await once(this.#server.listen(port, host), "listening");
    this.port = (this.#server.address() as AddressInfo).port;
    this.at = `tcp://${host.includes(":") ? `[${host}]` : host}:${this.port}`;
    this.#round();
  }

  get connected(): boolean {
    return this.#connection?.socket.writable ?? false;
  }

  get rospec(): Readonly<ROSpec> | undefined {
    return this.#firmware.rospec;
  }

  /** Whether a ROSpec that the present client started is running. */
  get reading(): boolean {
    return this.#connection === this.#starter && this.connected && this.rospec?.state === "active";
  }

  async whenReading(): Promise<void> {
    if (!this.reading) await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  /** These are reported again and again while a ROSpec runs. */
  setTags(tags: ShimTag[]): void {
    this.#tags = tags;
  }

  /** Reports each once, in a frame of its own. With no ROSpec running on its antenna, a tag passes unseen. */
  report(tags: ShimTag[]): void {
    const spec = this.rospec;
    if (spec?.state !== "active" || !spec.reportsAtOnce) return;
    const socket = this.#connection?.socket;
    socket?.cork();
    for (const tag of tags) {
      const read = typeof tag === "string" ? { hex: tag } : tag;
      if (!spec.antennas.includes(read.antenna ?? 1)) continue;
      this.#deliver(
        frame(message(Message.RO_ACCESS_REPORT, tagReportData(read, spec, this.#clock.wall())), 0),
      );
    }
    socket?.uncork();
  }

  /** Sends bytes as they are: a capture, or garbage. */
  send(bytes: Uint8Array): void {
    this.#connection?.write(bytes);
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

  async close(): Promise<void> {
    this.#cancelRound?.();
    for (const socket of this.#sockets) socket.destroy();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  #greet(socket: Socket): void {
    this.#sockets.add(socket);
    socket.on("close", () => this.#sockets.delete(socket));
    socket.on("error", () => socket.destroy());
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
    if (this.reading) for (const resolve of this.#waiting.splice(0)) resolve();
  }

  #round(): void {
    this.#release();
    this.report(this.#tags);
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
