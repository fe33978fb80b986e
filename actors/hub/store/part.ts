// The repository is composed of parts. Each has its own tables and methods, and is listed in parts.ts.
import type { Clock } from "../../../drivers/clock.ts";
import type { ContextEntry } from "../events/context.ts";
import type { EpcisEvent } from "../events/schema.ts";
import type { Database, Dialect, Sql } from "./sql.ts";

/** A valid event on its way in. */
export interface Arrival {
  event: EpcisEvent;
  gateway: string | null;
  /** What the event inherits from the `@context` of its document. */
  context?: ContextEntry[];
}

export interface StoredEvent extends Arrival {
  event: EpcisEvent & { eventID: string };
  /** Counts from 1 without gaps, in the order of the commits. */
  seq: number;
  recordTime: number;
}

/** Stores events and lets every part derive its rows from them. */
export type Append = (arrivals: readonly Arrival[]) => Promise<StoredEvent[]>;

/** What a part's methods work with. */
export interface Store {
  database: Database;
  clock: Clock;
  /** A transaction that may add events. Such transactions take turns, across all processes. */
  write<Result>(work: (sql: Sql, append: Append) => Promise<Result>): Promise<Result>;
}

/** Other actors reach methods through calls, so each takes at most one argument, and all is plain data. */
type Methods = Record<string, (argument: never) => Promise<unknown>>;

export interface Part<Own extends Methods = Methods> {
  /** The part's share of the first migration. Times are in milliseconds. */
  tables(dialect: Dialect): string;
  methods?(store: Store): Own;
  /** Runs in the transaction that stores the events, after the parts listed before this one. */
  derive?(sql: Sql, events: readonly StoredEvent[]): Promise<void>;
}

export function definePart<Own extends Methods = Record<never, never>>(part: Part<Own>): Part<Own> {
  return part;
}
