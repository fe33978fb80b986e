import type { Clock } from "../../drivers/clock.ts";
import type { OpenLink } from "../../drivers/link/link.ts";
import type { Call } from "./call.ts";
import type { ActorDefinition, ActorKind } from "./define-actor.ts";
import type { Read, Unstamped } from "./events.ts";
import type { Mqtt } from "./mqtt.ts";
import type { Mount } from "./routes.ts";
import type { Outbox, Table } from "./storage.ts";

/**
 * All that an actor can reach. Each incarnation gets its own. Whatever it opens, registers or subscribes to
 * through the host ends with the incarnation, and a throw in any callback given to the host crashes it alone.
 */
export interface Host {
  readonly name: string;
  /** The gateway's id. */
  readonly gateway: string;
  /** Fires on every exit, crashes included. Hang on it whatever was opened without the host. */
  readonly signal: AbortSignal;
  readonly clock: Clock;
  readonly log: Log;

  emit(event: Unstamped): void;
  /** Wraps a callback for somebody else's emitter: a throw crashes this actor, and a late call does nothing. */
  guard<Args extends unknown[]>(callback: (...args: Args) => unknown): (...args: Args) => void;

  count(counter: string, by?: number): void;
  gauge(name: string, value: number): void;
  /** Counts a read that was held back on purpose. Pass a constant reason: this runs for every read. */
  filtered(read: Read, reason: string): void;
  /** Says what is wrong, for people, or with `undefined` that all is well again. Changes are logged. */
  fault(cause: string | undefined): void;

  /** A durable table of this actor's own. Its writes commit together with those of the outboxes. */
  table<Value>(name: string): Table<Value>;
  /** A durable queue: this actor's own, or a shared one by name. */
  outbox(name?: string): Outbox;
  /** Resolves once all that was written so far is on disk. Await it before doing what cannot be undone. */
  committed(): Promise<void>;
  /** A path from the settings, made absolute from the tree file's folder. */
  resolve(path: string): string;
  /** The gateway's data folder. */
  readonly dataFolder: string;

  openLink: OpenLink;
  /** Absent when the tree names no broker. */
  readonly mqtt: Mqtt | undefined;
  /** Serves the HTTP requests under a prefix. */
  mount(mount: Mount): void;

  /** For a reader: all that its device saw in this span has been emitted. `undefined` while it is deaf. */
  cover(span: Coverage | undefined): void;
  /** The span in which silence from a reader means that a tag was not there; `undefined` if it means nothing. */
  coverage(reader: string): Coverage | undefined;

  actors(): ActorStatus[];
  /** Replaces `from`, by names or groups, until this incarnation ends. */
  listenTo(from: readonly string[]): void;
  /** A rejection goes to the caller and crashes nobody. */
  answer<Args, Result>(call: Call<Args, Result>, handler: (args: Args) => Result | Promise<Result>): void;
  /** Rejects at once if the actor is down or does not answer this call, and later if it stops meanwhile. */
  call<Args, Result>(actor: string, call: Call<Args, Result>, args: Args): Promise<Result>;

  /** Starts an actor under this one, supervised one for one until this incarnation ends. */
  spawn<Settings>(child: Spawn<Settings>): void;
  /** Drains and removes a spawned actor, with all that it stored. */
  despawn(name: string): Promise<void>;
}

export type LogLevel = "debug" | "info" | "warn" | "error";
export type Log = Record<LogLevel, (message: string, fields?: Record<string, unknown>) => void>;

/** In the clock's monotonic time. `until` is `Infinity` for "up to now". */
export interface Coverage {
  since: number;
  until: number;
}

export interface Spawn<Settings> {
  /** Unique in the tree. Start it with the parent's name and a dot. */
  name: string;
  type: string;
  definition: ActorDefinition<Settings>;
  settings: Settings;
  from?: readonly string[];
}

/** An actor as monitors see it. */
export interface ActorStatus {
  name: string;
  type: string;
  kind: ActorKind | "supervisor";
  /** The machine's state, nested ones joined by dots; or `starting`, `restarting`, `paused` or `stopped`. */
  state: string;
  parent: string | null;
  restarts: number;
  from: string[];
  groups: string[];
  /** Events waiting for it. */
  mailbox: number;
  counters: Record<string, number>;
  gauges: Record<string, number>;
  fault?: string;
  lastCrash?: { time: string; reason: string };
}
