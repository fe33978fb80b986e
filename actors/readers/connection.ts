import type { Cancel, Clock } from "../../drivers/clock.ts";
import { messageOf } from "../../drivers/errors.ts";
import { type Link, REST_MS } from "../../drivers/link/link.ts";
import type { ReaderDriver, ReaderSession, ReaderSink } from "../../drivers/reader.ts";
import type { Read } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { Batch } from "./batch.ts";
import { LifeSigns } from "./life-signs.ts";
import type { Recorder } from "./recorder.ts";
import type { ReaderSettings } from "./settings.ts";
import { Shedder } from "./shedder.ts";

/** How long a sighting waits for others to share its event. */
const COALESCE_MS = 5;
/** An event costs more than ten reads, so a reader that never pauses sends one only this often. */
const BUSY_PERIOD_MS = 20;
/** This much noise in a row, with nothing understood in between, is a fault. */
const GARBLED_AFTER = 5;

/** All that the machine hears of a connection. Reads go past it. */
export type ConnectionEvent =
  | { type: "lost"; cause: string }
  | { type: "heard" }
  | { type: "garbled"; reason: string }
  | { type: "understood" };

/** One attempt at a device: its link, session and timers, and the path that its reads take. It decides nothing. */
export class Connection {
  session: ReaderSession | undefined;
  /** When the link opened. */
  openedAt: number | undefined;
  sightings = 0;
  /** Set it to be sent one `heard` with the next bytes. */
  awaitsBytes = false;
  /** Whether the device was told to read, and has not yet confirmed a stop. */
  inventoryOn = false;
  /** Set it to drop sightings: a device that only transmits cannot be stopped. */
  muted = false;
  readonly signs: LifeSigns;

  readonly #host: Host;
  readonly #settings: ReaderSettings;
  readonly #tell: (event: ConnectionEvent) => void;
  readonly #batch: Batch;
  readonly #shedder: Shedder;
  readonly #recorder: Recorder | undefined;
  readonly #ending = new AbortController();
  readonly #timers = new Set<Cancel>();
  #link: Link | undefined;
  #open = true;
  #cancelSettling: Cancel | undefined;
  /** A chunk's reads arm no timer, as its end may send them at once. */
  #isAmidChunk = false;
  #lastBatchAt = Number.NEGATIVE_INFINITY;
  #noiseInARow = 0;

  constructor(
    host: Host,
    settings: ReaderSettings,
    tell: (event: ConnectionEvent) => void,
    onReads: (reads: readonly Read[]) => void,
    recorder?: Recorder,
  ) {
    this.#recorder = recorder;
    this.#shedder = new Shedder(host);
    this.#host = host;
    this.#settings = settings;
    this.#tell = tell;
    this.#batch = new Batch(host, (reads) => {
      this.#lastBatchAt = host.clock.now();
      onReads(reads);
    });
    this.signs = new LifeSigns(settings.silentAfter);
  }

  async connect(): Promise<void> {
    this.#host.signal.throwIfAborted();
    this.#ending.signal.throwIfAborted();
    this.#host.signal.addEventListener("abort", this.close);
    const { at } = this.#settings;
    const { signal } = this.#ending;
    this.#link = await (at.kind === "inlet"
      ? at.open(signal, () => this.settle())
      : this.#host.openLink(at, signal));
    this.openedAt = this.#host.clock.now();
  }

  /** Has the driver greet and configure the device. */
  async configure(driver: ReaderDriver<ReaderSettings>): Promise<void> {
    const link = this.#link;
    if (!link) throw new Error("The link is not open yet");
    const { signal } = this.#ending;
    link.onClose(this.#guard((reason) => this.#sink.fail(reason)));
    const context = { link: this.#watched(link), sink: this.#sink, clock: this.#clock, signal };
    this.session = await driver(context, this.#settings);
    signal.throwIfAborted();
  }

  async startInventory(): Promise<void> {
    this.inventoryOn = true;
    this.muted = false;
    await this.session?.start();
  }

  async stopInventory(): Promise<void> {
    if (this.inventoryOn) await this.session?.stop();
    this.inventoryOn = false;
  }

  /** Emits what is pending, and only then says how far the reader has looked. */
  settle(): void {
    this.#batch.flush();
    this.#host.cover(this.signs.coverage);
  }

  readonly close = (): void => {
    this.#open = false;
    this.#host.signal.removeEventListener("abort", this.close);
    this.#cancelSettling?.();
    for (const cancel of this.#timers) cancel();
    this.#ending.abort(new Error("The link was closed."));
    this.#link?.close();
  };

  readonly #sink: ReaderSink = {
    sighting: (sighting) => {
      if (!this.#open) return;
      if (this.#noiseInARow > 0) this.#understood();
      this.sightings++;
      if (this.muted) return this.#host.count("readsIgnored");
      if (this.#shedder.sheds(sighting)) return;
      this.#batch.add(sighting);
      this.#settleSoon();
    },
    heartbeat: () => {
      if (!this.#open) return;
      this.#understood();
      this.signs.heartbeat(this.#host.clock.now());
      this.#settleSoon();
    },
    notice: (name, data) => {
      if (!this.#open) return;
      this.#batch.flush();
      this.#host.emit({ type: "misc", name, data });
    },
    noise: (reason) => {
      if (!this.#open) return;
      this.#host.count("noise");
      this.#host.log.debug("Skipped noise", { reason });
      if (++this.#noiseInARow === GARBLED_AFTER) this.#tell({ type: "garbled", reason });
    },
    fail: (reason) => {
      if (this.#open) this.#tell({ type: "lost", cause: messageOf(reason) });
    },
  };

  readonly #clock: Clock = {
    now: () => this.#host.clock.now(),
    wall: () => this.#host.clock.wall(),
    after: (ms, callback) => {
      if (!this.#open) return () => {};
      const cancel = this.#host.clock.after(ms, () => {
        this.#timers.delete(cancel);
        this.#guard(callback)();
      });
      this.#timers.add(cancel);
      return () => {
        this.#timers.delete(cancel);
        cancel();
      };
    },
  };

  /** The link as the driver gets it: any bytes are a sign of life. */
  #watched(link: Link): Link {
    return {
      write: (bytes) => link.write(bytes),
      close: () => this.#sink.fail(new Error("The driver closed the link.")),
      onClose: (listener) => link.onClose(this.#guard(listener)),
      onData: (listener) => link.onData(this.#guard((chunk) => this.#take(chunk, link, listener))),
    };
  }

  #take(chunk: Buffer, link: Link, listener: (chunk: Buffer) => void): void {
    const now = this.#host.clock.now();
    this.#recorder?.add(chunk);
    this.#heard(chunk.length, now);
    this.#isAmidChunk = true;
    listener(chunk);
    this.#isAmidChunk = false;
    const isBusy = now - this.#lastBatchAt < 2 * REST_MS;
    if (this.#open && isBusy && link.rest && this.session?.isStreaming?.()) {
      // The system gathers the next batch, at less cost than a wake-up for each packet.
      this.settle();
      link.rest();
    } else this.#settleSoon();
  }

  #heard(bytes: number, now: number): void {
    this.signs.heard(now);
    this.#shedder.heard(bytes, now);
    if (!this.awaitsBytes) return;
    this.awaitsBytes = false;
    this.#tell({ type: "heard" });
  }

  #understood(): void {
    if (this.#noiseInARow >= GARBLED_AFTER) this.#tell({ type: "understood" });
    this.#noiseInARow = 0;
  }

  #settleSoon(): void {
    if (this.#isAmidChunk || this.#cancelSettling || !this.#open) return;
    const { clock } = this.#host;
    const wait = Math.max(COALESCE_MS, Math.ceil(this.#lastBatchAt + BUSY_PERIOD_MS - clock.now()));
    this.#cancelSettling = clock.after(wait, this.#onSettlingDue);
  }

  readonly #onSettlingDue = (): void => {
    this.#cancelSettling = undefined;
    this.settle();
  };

  /** A throw in a driver's callback crashes the actor, but the reads before it still get out. */
  #guard<Args extends unknown[]>(callback: (...args: Args) => unknown): (...args: Args) => void {
    return this.#host.guard((...args: Args) => {
      try {
        return this.#open ? callback(...args) : undefined;
      } catch (error) {
        this.#batch.flush();
        throw error;
      }
    });
  }
}
