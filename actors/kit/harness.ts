import { resolve } from "node:path";
import * as v from "valibot";
import type { Clock } from "../../drivers/clock.ts";
import { identify } from "../../drivers/epc/identify.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import type { OpenLink } from "../../drivers/link/link.ts";
import type { Call } from "./call.ts";
import type { ActorDefinition } from "./define-actor.ts";
import { countReads, type Read, stamp, type Unstamped, type WireEvent } from "./events.ts";
import { FakeClock } from "./fake-clock.ts";
import type { Coverage, Host, LogLevel } from "./host.ts";
import { type Exit, Incarnation } from "./incarnation.ts";
import { MemoryOutbox, MemoryTable } from "./memory-storage.ts";
import type { Mqtt } from "./mqtt.ts";
import type { Mount } from "./routes.ts";
import { scopedLinks, scopedMqtt, scopedOutbox } from "./scoped.ts";
import type { Table } from "./storage.ts";

export interface HarnessOptions {
  name?: string;
  /** A new `FakeClock` by default. */
  clock?: Clock;
  /** Stands for both the tree file's folder and the data folder. */
  folder?: string;
  openLink?: OpenLink;
  mqtt?: Mqtt;
  /** What an earlier definition's `save` returned. */
  saved?: unknown;
  /** Replaces parts of the host, such as `actors` or `call`. */
  host?: Partial<Host>;
}

/** Starts one actor alone, with its settings as a tree file would give them. */
export function harness(
  definition: ActorDefinition,
  settings: unknown = {},
  options?: HarnessOptions,
): Harness {
  return new Harness(definition, v.parse(definition.settings, settings), options);
}

/** A read of the tag with this EPC, by the reader `door` unless `more` names another. */
export function read(hex: string, more: Partial<Read> = {}): Read {
  if (!/^([\dA-F]{2})+$/i.test(hex)) {
    throw new ReadpointError(
      "invalid",
      `${quote(hex)} is not an EPC. Give pairs of hex digits, without spaces.`,
    );
  }
  const upper = hex.toUpperCase();
  return { hex: upper, id: identify(upper), reader: "door", ...more };
}

/** Feeds an actor events, steps its clock and collects what it does. A crash is thrown at the test. */
export class Harness {
  readonly name: string;
  readonly clock: Clock;
  /** All that it emitted and `take` has not removed. */
  readonly emitted: WireEvent[] = [];
  /** What it counts itself, and `readsOut`. */
  readonly counters: Record<string, number> = {};
  readonly gauges: Record<string, number> = {};
  readonly filtered: { id: string; reason: string }[] = [];
  readonly logs: { level: LogLevel; message: string }[] = [];
  fault: string | undefined;
  /** What a reader last passed to `host.cover`. */
  covered: Coverage | undefined;
  /** How many times its tables were written. */
  writes = 0;

  readonly #definition: ActorDefinition;
  readonly #settings: unknown;
  readonly #options: HarnessOptions;
  readonly #tables = new Map<string, Table<unknown>>();
  readonly #outboxes = new Map<string, MemoryOutbox>();
  readonly #coverage = new Map<string, Coverage | undefined>();
  readonly #answers = new Map<string, (args: never) => unknown>();
  readonly #mounts = new Set<Mount>();
  #life: Incarnation;

  constructor(definition: ActorDefinition, settings: unknown, options: HarnessOptions = {}) {
    this.name = options.name ?? "actor";
    this.clock = options.clock ?? new FakeClock();
    this.#definition = definition;
    this.#settings = settings;
    this.#options = options;
    this.#life = this.#start(options.saved);
    this.#throwIfCrashed();
  }

  get state(): string {
    return this.#life.state;
  }

  /** Undefined while it runs. */
  get exit(): Exit | undefined {
    return this.#life.exit;
  }

  send(event: Unstamped): void {
    const stamped = stamp(event, "upstream", this.clock.wall());
    if (this.#definition.consumes.includes(event.type)) this.#life.send(stamped);
    else if (this.#definition.kind === "filter") this.emitted.push(stamped);
    this.#throwIfCrashed();
  }

  /** Returns and forgets what was emitted so far. */
  take(): WireEvent[] {
    return this.emitted.splice(0);
  }

  /** The same, as just the reads of the `reads` events. */
  takeReads(): Read[] {
    return this.take().flatMap((event) => (event.type === "reads" ? event.reads : []));
  }

  async advance(ms: number): Promise<void> {
    if (!(this.clock instanceof FakeClock)) throw new Error("Only a FakeClock can be advanced.");
    await this.clock.advance(ms);
    this.#throwIfCrashed();
  }

  /** Sets what `host.coverage` says of a reader. Until then it covers all time. */
  cover(reader: string, span: Coverage | undefined): void {
    this.#coverage.set(reader, span);
  }

  outbox(name = this.name): MemoryOutbox {
    const outbox = this.#outboxes.get(name) ?? new MemoryOutbox(this.clock);
    this.#outboxes.set(name, outbox);
    return outbox;
  }

  async call<Args, Result>(call: Call<Args, Result>, args: Args): Promise<Result> {
    const handler = this.#answers.get(call.name);
    if (!handler) throw new ReadpointError("unsupported", `${this.name} does not answer ${call.name}.`);
    return handler(args as never) as Result;
  }

  async request(request: Request): Promise<Response> {
    const { pathname } = new URL(request.url);
    const [mount] = [...this.#mounts]
      .filter(({ prefix }) => pathname.startsWith(prefix))
      .sort((a, b) => b.prefix.length - a.prefix.length);
    if (!mount) throw new ReadpointError("not-found", `${this.name} serves nothing at ${pathname}.`);
    return mount.handle(request, "admin");
  }

  /** What a hot swap would hand over: pass it as the `saved` option of another harness. */
  save(): unknown {
    return structuredClone(this.#definition.save?.(this.#life.context as never));
  }

  /** Kills it and starts it again, with its tables and outboxes as they were. */
  restart(): void {
    this.stop();
    this.#life = this.#start(undefined);
    this.#throwIfCrashed();
  }

  /** Stops it as a supervisor would. False if it missed the deadline. */
  async drain(deadline = 5000): Promise<boolean> {
    const inTime = await this.#life.drain(deadline);
    this.#throwIfCrashed();
    return inTime;
  }

  stop(): void {
    this.#life.kill();
  }

  #throwIfCrashed(): void {
    const { exit } = this.#life;
    if (exit?.reason === "crash") throw exit.error;
  }

  #start(saved: unknown): Incarnation {
    const life = new Incarnation(this.clock);
    const host = { ...this.#host(life), ...this.#options.host };
    life.start(this.#definition.logic, { settings: this.#settings, host, saved });
    return life;
  }

  #host(life: Incarnation): Host {
    const { folder = ".", mqtt, openLink = lacking("links") } = this.#options;
    const count = (counter: string, by = 1): void => {
      this.counters[counter] = (this.counters[counter] ?? 0) + by;
    };
    const logAt = (level: LogLevel) => (message: string) => void this.logs.push({ level, message });
    return {
      name: this.name,
      gateway: "test",
      signal: life.signal,
      clock: life.clock,
      log: { debug: logAt("debug"), info: logAt("info"), warn: logAt("warn"), error: logAt("error") },
      emit: (event) => {
        if (life.exit) return;
        const stamped = stamp(event, this.name, this.clock.wall());
        this.emitted.push(stamped);
        const reads = countReads(stamped);
        if (reads > 0) count("readsOut", reads);
      },
      guard: (callback) => life.guard(callback),
      count,
      gauge: (name, value) => {
        this.gauges[name] = value;
      },
      filtered: ({ id }, reason) => void this.filtered.push({ id, reason }),
      fault: (cause) => {
        this.fault = cause;
      },
      table: <Value>(name: string) => {
        const table = this.#tables.get(name) ?? new MemoryTable(() => this.writes++);
        this.#tables.set(name, table);
        return table as Table<Value>;
      },
      outbox: (name) => scopedOutbox(life, this.outbox(name)),
      committed: async () => {},
      resolve: (path) => resolve(folder, path),
      dataFolder: resolve(folder),
      openLink: scopedLinks(life, openLink),
      mqtt: mqtt && scopedMqtt(life, mqtt),
      mount: (mount) => {
        this.#mounts.add(mount);
        life.own(() => this.#mounts.delete(mount));
      },
      cover: (span) => {
        this.covered = span;
      },
      coverage: (reader) =>
        this.#coverage.has(reader) ? this.#coverage.get(reader) : { since: -Infinity, until: Infinity },
      actors: () => [],
      listenTo: () => {},
      answer: (call, handler) => void this.#answers.set(call.name, handler),
      call: lacking("other actors"),
      spawn: lacking("supervisor"),
      despawn: lacking("supervisor"),
    };
  }
}

function lacking(thing: string): () => never {
  return () => {
    throw new ReadpointError("unsupported", `The harness has no ${thing}. Pass your own in its options.`);
  };
}
