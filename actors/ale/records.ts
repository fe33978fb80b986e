// What clients have defined, as it is kept on disk.
import { quote } from "../../drivers/errors.ts";
import type { Host } from "../kit/host.ts";
import type { Table } from "../kit/storage.ts";

const VERSION = 1;
const TABLES = ["specs", "readers", "subscribers"] as const;

export function hasRecords(host: Host): boolean {
  return TABLES.some((name) => host.table(name).entries().length > 0);
}

/** A table that is read from memory. */
export class Records<Value> {
  readonly #table: Table<{ version: number; value: Value }>;
  readonly #values = new Map<string, Value>();

  constructor(host: Host, name: (typeof TABLES)[number]) {
    this.#table = host.table(name);
    for (const [key, { version, value }] of this.#table.entries()) {
      if (version === VERSION) this.#values.set(key, value);
      else host.fault(`${quote(key)} among the ${name} was stored by a later release. Upgrade to use it.`);
    }
  }

  get all(): ReadonlyMap<string, Value> {
    return this.#values;
  }

  set(key: string, value: Value): void {
    this.#table.set(key, { version: VERSION, value });
    this.#values.set(key, structuredClone(value));
  }

  delete(key: string): void {
    this.#table.delete(key);
    this.#values.delete(key);
  }
}

/** Never the same twice, also across restarts, so that no actor inherits another's outbox. */
export function nextNumber(host: Host): number {
  const counters = host.table<number>("counters");
  const number = (counters.get("actors") ?? 0) + 1;
  counters.set("actors", number);
  return number;
}
