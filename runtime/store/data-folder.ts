import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Log } from "../../actors/kit/host.ts";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import { type Database, isDamage, openDatabase, tryLock } from "../../drivers/sqlite.ts";
import { salvage } from "./salvage.ts";
import { MIGRATIONS } from "./schema.ts";

const DATABASE = "store.db";
const LOCK = "store.lock";
/** A dying card must not fill itself with copies. The last name is used again and again. */
const DAMAGED_COPIES = 3;

/** A folder that this process alone holds, with a sound database in it. */
export class DataFolder {
  readonly path: string;
  /** Says what became of a damaged database, until the process ends. */
  damage: string | undefined;
  /** Called when a database that turned out damaged in use has been replaced. */
  onReplaced: () => void = () => {};
  readonly #file: string;
  readonly #log: Log;
  #unlock: (() => void) | undefined;
  #database: Database | undefined;
  #reopening = false;
  /** Where the damaged file is, until its successor has opened. */
  #aside: string | undefined;

  static async open(path: string, log: Log): Promise<DataFolder> {
    try {
      mkdirSync(path, { recursive: true, mode: 0o700 });
    } catch (error) {
      throw new ReadpointError(
        "unavailable",
        `The data folder ${path} cannot be made: ${messageOf(error)}. Name a folder that this user may write to.`,
      );
    }
    const unlock = await tryLock(join(path, LOCK));
    if (!unlock) {
      throw new ReadpointError(
        "conflict",
        `The data folder ${path} is in use by another readpoint. Stop that one, or give this one its own folder.`,
      );
    }
    const folder = new DataFolder(path, log, unlock);
    try {
      folder.#database = (await folder.#openIfSound()) ?? (await folder.#replace());
    } catch (error) {
      folder.close();
      throw error;
    }
    return folder;
  }

  private constructor(path: string, log: Log, unlock: () => void) {
    this.path = path;
    this.#file = join(path, DATABASE);
    this.#log = log;
    this.#unlock = unlock;
  }

  /** Work that meets damage fails, and the database is replaced before the next attempt. */
  use<Result>(work: (database: Database) => Result): Result {
    try {
      if (this.#database) return work(this.#database);
      throw new ReadpointError("unavailable", `${this.#file} is not open`);
    } catch (error) {
      if (!this.#database || isDamage(error)) void this.#reopen();
      throw error;
    }
  }

  close(): void {
    this.#database?.close();
    this.#database = undefined;
    this.#unlock?.();
    this.#unlock = undefined;
  }

  async #reopen(): Promise<void> {
    if (this.#reopening || !this.#unlock) return;
    this.#reopening = true;
    try {
      this.#database?.close();
      this.#database = undefined;
      const database = await this.#replace();
      if (!this.#unlock) return database.close();
      this.#database = database;
      this.onReplaced();
    } catch (error) {
      this.#log.error(`${this.#file} is damaged and cannot be replaced yet: ${messageOf(error)}`);
    } finally {
      this.#reopening = false;
    }
  }

  /** Checks the pages now, so that damage shows at the start and not in the middle of a shift. */
  async #openIfSound(): Promise<Database | undefined> {
    let database: Database | undefined;
    try {
      database = await openDatabase(this.#file, MIGRATIONS);
      if (database.prepare("PRAGMA quick_check(1)").get()?.quick_check === "ok") return database;
    } catch (error) {
      database?.close();
      if (!isDamage(error)) throw error;
    }
    database?.close();
    return undefined;
  }

  async #replace(): Promise<Database> {
    this.#aside ??= this.#moveAside();
    const aside = this.#aside;
    const database = await openDatabase(this.#file, MIGRATIONS);
    this.#aside = undefined;
    const saved = await salvage(aside, database);
    this.damage = `${this.#file} was damaged and is kept as ${aside}. A new one holds what could be read, with ${saved} waiting entries. Check the disk.`;
    this.#log.error(this.damage);
    return database;
  }

  #moveAside(): string {
    let number = 1;
    const name = () => join(this.path, `damaged-${number}.db`);
    while (number < DAMAGED_COPIES && existsSync(name())) number++;
    // The log goes first: left behind by a power cut, it would be replayed into the new database.
    for (const suffix of ["-wal", "-shm", ""]) {
      rmSync(name() + suffix, { force: true });
      if (existsSync(this.#file + suffix)) renameSync(this.#file + suffix, name() + suffix);
    }
    return name();
  }
}
