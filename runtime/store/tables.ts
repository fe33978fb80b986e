import type { Table } from "../../actors/kit/storage.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import type { Database } from "../../drivers/sqlite.ts";
import type { DataFolder } from "./data-folder.ts";
import type { GroupCommit, Writer } from "./group-commit.ts";

/** Key and value are JSON. A deletion has no value. */
interface Change {
  owner: string;
  name: string;
  key: string;
  value: string | undefined;
}

/** Roughly what a change takes in memory, beside its text. */
const CHANGE_OVERHEAD = 200;

const SELECT_ONE = "SELECT value FROM state WHERE owner = ? AND name = ? AND key = ?";
const SELECT_ALL = "SELECT key, value FROM state WHERE owner = ? AND name = ?";
const SELECT_NAMES = "SELECT DISTINCT name FROM state WHERE owner = ?";
const DELETE_ONE = "DELETE FROM state WHERE owner = ? AND name = ? AND key = ?";
// Setting a key to the value that it has touches no page, and so does not wear the card.
const UPSERT = `INSERT INTO state VALUES (?, ?, ?, ?)
  ON CONFLICT DO UPDATE SET value = excluded.value WHERE value <> excluded.value`;

/** Every actor's tables: what is on disk, seen through the changes that are not yet. */
export class Tables implements Writer {
  readonly #folder: DataFolder;
  readonly #commits: GroupCommit;
  /** Oldest first. */
  readonly #changes = new Map<string, Change>();
  readonly #forgotten = new Set<string>();

  constructor(folder: DataFolder, commits: GroupCommit) {
    this.#folder = folder;
    this.#commits = commits;
  }

  table<Value>(owner: string, name: string): Table<Value> {
    const prefix = JSON.stringify([owner, name]);
    const change = (plainKey: string, value: string | undefined) => {
      this.#commits.include(this);
      this.#changes.delete(prefix + plainKey);
      this.#changes.set(prefix + plainKey, { owner, name, key: JSON.stringify(plainKey), value });
    };
    return {
      get: (key) => {
        const { value } = this.#changes.get(prefix + key) ?? this.#stored(owner, name, key) ?? {};
        return value === undefined ? undefined : JSON.parse(value);
      },
      set: (key, value) => {
        const json: string | undefined = JSON.stringify(value);
        if (json === undefined) {
          throw new ReadpointError(
            "invalid",
            `The table ${quote(name)} cannot hold ${quote(value)} under ${quote(key)}. Store plain JSON, or delete the key.`,
          );
        }
        change(key, json);
      },
      delete: (key) => change(key, undefined),
      entries: () => this.#entries(owner, name),
    };
  }

  names(owner: string): string[] {
    const rows = this.#forgotten.has(owner)
      ? []
      : this.#folder.use((database) => database.prepare<{ name: string }>(SELECT_NAMES).all(owner));
    const pending = [...this.#changes.values()].filter((change) => change.owner === owner);
    return [...new Set([...rows, ...pending].map(({ name }) => name))];
  }

  forget(owner: string): void {
    this.#commits.include(this);
    this.#forgotten.add(owner);
    for (const [id, change] of this.#changes) if (change.owner === owner) this.#changes.delete(id);
  }

  write(database: Database): () => void {
    for (const owner of this.#forgotten) database.prepare("DELETE FROM state WHERE owner = ?").run(owner);
    for (const { owner, name, key, value } of this.#changes.values()) {
      if (value === undefined) database.prepare(DELETE_ONE).run(owner, name, key);
      else database.prepare(UPSERT).run(owner, name, key, value);
    }
    return () => {
      this.#forgotten.clear();
      this.#changes.clear();
    };
  }

  shed(bytes: number): number {
    const before = this.#changes.size;
    let kept = 0;
    for (const [id, { value = "" }] of [...this.#changes].reverse()) {
      kept += CHANGE_OVERHEAD + 2 * id.length + value.length;
      if (kept > bytes) this.#changes.delete(id);
    }
    return before - this.#changes.size;
  }

  #stored(owner: string, name: string, key: string): { value: string } | undefined {
    if (this.#forgotten.has(owner)) return undefined;
    return this.#folder.use((database) =>
      database.prepare<{ value: string }>(SELECT_ONE).get(owner, name, JSON.stringify(key)),
    );
  }

  #entries<Value>(owner: string, name: string): [string, Value][] {
    const rows = this.#forgotten.has(owner)
      ? []
      : this.#folder.use((database) =>
          database.prepare<{ key: string; value: string }>(SELECT_ALL).all(owner, name),
        );
    const values = new Map(rows.map(({ key, value }) => [key, value]));
    for (const change of this.#changes.values()) {
      if (change.owner !== owner || change.name !== name) continue;
      if (change.value === undefined) values.delete(change.key);
      else values.set(change.key, change.value);
    }
    return [...values]
      .map(([key, value]): [string, Value] => [JSON.parse(key), JSON.parse(value)])
      .sort(([a], [b]) => (a < b ? -1 : 1));
  }
}
