import type { Cancel } from "../clock.ts";
import { ReadpointError } from "../errors.ts";
import type { SessionContext, Sighting } from "../reader.ts";
import { message } from "./encode.ts";
import { eventsIn, type ReaderEvent } from "./events.ts";
import { Exchange, REPLY_MS } from "./exchange.ts";
import { Fields, Malformed } from "./fields.ts";
import { Framer } from "./framer.ts";
import { Attempt, LLRP_PORT, Message } from "./protocol.ts";
import { type ReportSink, readReport } from "./report.ts";
import { getKeepalive, ROSPEC_ID } from "./requests.ts";

/** However fast the keepalives, a hiccup of the network is not a dead link. */
const SHORTEST_WATCH_MS = 2500;

const CHECK_PORT = `Check that this is a reader's LLRP port, usually ${LLRP_PORT}, and that LLRP is switched on.`;

/** Listens to a reader: hands on its reads, answers its keepalives and notices when it is gone. */
export class Conversation {
  readonly exchange: Exchange;
  /** Settles when the reader has said whether it takes this client. */
  readonly greeted: Promise<void>;
  /** Where our own ROSpec stands. Until it is `running`, an end is that of somebody's earlier one. */
  inventory: "off" | "starting" | "running" = "off";
  sightings = 0;
  /** While set, it gets the tag reports, and they do not count as reads. */
  divertReports: ((report: Fields) => void) | undefined;

  readonly #context: SessionContext;
  #greeting: { resolve(): void; reject(reason: unknown): void } | undefined;
  /** Of the wait for the greeting, and later of the watchdog. */
  #cancelTimer: Cancel;
  #heard = false;
  #over = false;
  #antenna: number | undefined;
  #rssi: number | undefined;

  constructor(context: SessionContext) {
    const { link, clock, signal } = context;
    signal.throwIfAborted();
    this.#context = context;
    this.exchange = new Exchange(context);
    this.greeted = new Promise((resolve, reject) => {
      this.#greeting = { resolve, reject };
    });
    this.#cancelTimer = clock.after(REPLY_MS, () =>
      this.#fail(`The device sent no LLRP greeting. ${CHECK_PORT}`),
    );
    signal.addEventListener("abort", () => this.#end(signal.reason), { once: true });

    const framer = new Framer((type, id, bytes, start, end) => this.#onFrame(type, id, bytes, start, end));
    link.onData((chunk) => {
      this.#heard = true;
      try {
        if (!this.#over) framer.push(chunk);
      } catch (error) {
        if (!(error instanceof Malformed)) throw error;
        this.#fail(`The device sent something other than LLRP: ${error.message}. ${CHECK_PORT}`);
      }
    });
  }

  /** A pulled cable closes nothing. After two silent periods the reader is asked, and after three given up. */
  watch(keepaliveMs: number, silentPeriods = 0): void {
    if (this.#over) return;
    const period = Math.max(keepaliveMs, SHORTEST_WATCH_MS);
    this.#heard = false;
    this.#cancelTimer = this.#context.clock.after(period, () => {
      const silent = this.#heard ? 0 : silentPeriods + 1;
      // Some readers send no keepalives. Any answer will do, even a refusal.
      if (silent === 2) this.exchange.ask(getKeepalive).catch(() => {});
      if (silent < 3) this.watch(keepaliveMs, silent);
      else
        this.#fail(`The reader sent nothing for ${(3 * period) / 1000} s. Check its power and the network.`);
    });
  }

  #onFrame(type: number, id: number, bytes: Buffer, start: number, end: number): void {
    if (type === Message.RO_ACCESS_REPORT) {
      this.exchange.reports++;
      if (this.divertReports) this.#onMessage(type, id, bytes.subarray(start, end));
      else readReport(bytes, start, end, this.#reads);
    } else if (type === Message.KEEPALIVE) {
      this.exchange.tell(message(Message.KEEPALIVE_ACK), id);
      this.#context.sink.heartbeat();
    } else {
      this.#onMessage(type, id, bytes.subarray(start, end));
    }
  }

  readonly #reads: ReportSink = {
    sighting: (sighting) => {
      this.sightings++;
      if (this.inventory !== "off") this.#fillIn(sighting);
      this.#context.sink.sighting(sighting);
    },
    noise: (reason) => this.#context.sink.noise(reason),
  };

  /** A reader may leave out a field that we asked for while its value stays the same. */
  #fillIn(sighting: Sighting): void {
    this.#antenna = sighting.antenna ?? this.#antenna;
    this.#rssi = sighting.rssi ?? this.#rssi;
    if (this.#antenna !== undefined) sighting.antenna = this.#antenna;
    if (this.#rssi !== undefined) sighting.rssi = this.#rssi;
  }

  #onMessage(type: number, id: number, body: Buffer): void {
    try {
      if (type === Message.RO_ACCESS_REPORT) this.divertReports?.(new Fields(type, body));
      else if (type !== Message.READER_EVENT_NOTIFICATION) this.exchange.receive(type, id, body);
      else for (const event of eventsIn(new Fields(type, body))) this.#onEvent(event);
    } catch (error) {
      // The frame's length was sound, so the next one can still be found.
      if (!(error instanceof Malformed)) throw error;
      this.#context.sink.noise(error.message);
    }
  }

  #onEvent(event: ReaderEvent): void {
    if (event.type === "notice") this.#context.sink.notice(event.name, event.data);
    else if (event.type === "attempt") this.#onAttempt(event.status);
    else if (event.type === "closing")
      this.#fail("The reader is closing the connection. It may be restarting.");
    else if (event.id === ROSPEC_ID) this.#onROSpec(event.running);
  }

  #onROSpec(running: boolean): void {
    if (running && this.inventory === "starting") this.inventory = "running";
    if (!running && this.inventory === "running") {
      this.#fail("The reader stopped reading by itself. If this goes on, look in the reader's own log.");
    }
  }

  #onAttempt(status: number): void {
    if (status === Attempt.AnotherKnocked) this.#context.sink.notice("other-client", {});
    else if (!this.#greeting) return;
    else if (status === Attempt.Success) {
      this.#cancelTimer();
      this.#greeting.resolve();
      this.#greeting = undefined;
    } else if (status === Attempt.DialledOut || status === Attempt.ClientExists) {
      this.#fail(
        "The reader already has a client, and takes only one. " +
          "Close the other program, or wait for the reader to drop a connection that broke.",
      );
    } else this.#fail(`The reader refused the connection (status ${status}). Look in the reader's own log.`);
  }

  #fail(cause: string): void {
    if (this.#over) return;
    const reason = new ReadpointError("device", cause);
    this.#end(reason);
    this.#context.sink.fail(reason);
  }

  #end(reason: unknown): void {
    this.#over = true;
    this.#cancelTimer();
    this.#greeting?.reject(reason);
    this.exchange.end(reason);
  }
}
