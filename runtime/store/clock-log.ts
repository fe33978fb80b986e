// What each run learnt of its wall clock, kept for as long as an outbox holds entries of that run.

import { type ClockHistory, type Era, sameOffset } from "../../actors/kit/clock-history.ts";
import type { Log } from "../../actors/kit/host.ts";
import type { Table } from "../../actors/kit/storage.ts";
import type { Clock } from "../../drivers/clock.ts";

/** When a time server last answered, by the wall clock; `undefined` on a machine that does not tell. */
export type LastSynchronised = () => number | "never" | undefined;

export interface ClockLogOptions {
  clock: Clock;
  log: Log;
  run: string;
  table: Table<Era[]>;
  lastSynchronised: LastSynchronised;
  /** Entries may have to be read anew: the history changed, or the wait for a time server ended. */
  onChange(): void;
}

/** No clock that shows an earlier date has been set. */
const EARLIEST_DATE = Date.UTC(2025, 0, 1);
/** systemd-timesyncd tries again after 30 s, so this allows for one miss. */
const WAIT_FOR_SETTING = 60_000;
const MOST_ERAS = 32;
/** File times are coarser than the clock. */
const FILE_TIME_SLACK = 1000;
/** The row that tells the next run that it may inherit doubtful times, in pallets and mailboxes. */
const DOUBT = "doubt";

/** A run with a sound clock writes nothing, and neither does one that appends nothing. */
export class ClockLog {
  readonly #options: ClockLogOptions;
  readonly #followsDoubt: boolean;
  #eras: Era[] = [];
  #lookedAt: number;
  #waiting = false;
  #appended = false;

  constructor(options: ClockLogOptions) {
    this.#options = options;
    this.#followsDoubt = options.table.get(DOUBT) !== undefined;
    this.#lookedAt = options.clock.now();
    this.#observe();
  }

  of(run: string): ClockHistory | undefined {
    if (run === this.#options.run) {
      this.#lookIfStepped();
      return this.#doubtful || this.#followsDoubt ? { eras: this.#eras, waiting: this.#waiting } : undefined;
    }
    const eras = this.#options.table.get(run);
    return eras && { eras, waiting: false };
  }

  /** To be called before each append, so that no entry is on disk without what is known of its clock. */
  noteAppend(): void {
    this.#lookIfStepped();
    if (this.#appended) return;
    this.#appended = true;
    this.#save();
  }

  look(): void {
    const [eras, waiting] = [this.#eras, this.#waiting];
    this.#observe();
    if (eras !== this.#eras && this.#appended) this.#save();
    if (eras !== this.#eras || waiting !== this.#waiting) this.#options.onChange();
  }

  /** Forgets the runs that no entry names. `runsInUse` is slow, so it is asked only once some have piled up. */
  prune(runsInUse: () => ReadonlySet<string>): void {
    const { table } = this.#options;
    const rows = table.entries();
    if (rows.length <= 16) return;
    const used = runsInUse();
    for (const [run] of rows) if (run !== DOUBT && !used.has(run)) table.delete(run);
  }

  get #doubtful(): boolean {
    return this.#eras.length > 1 || this.#eras[0]?.state === "unset";
  }

  /** Cheap enough for every entry: it asks nothing of the file system while the clock runs evenly. */
  #lookIfStepped(): void {
    const { clock } = this.#options;
    const era = this.#eras.at(-1);
    if (!era || !sameOffset(era.offset, clock.wall() - clock.now())) this.look();
  }

  #observe(): void {
    const { clock, log, lastSynchronised } = this.#options;
    // Asked first: an answer that came after the clocks were read would vouch for the date before its step.
    const synchronised = lastSynchronised();
    const now = clock.now();
    const offset = clock.wall() - now;
    const last = this.#eras.at(-1);
    const stepped = !last || !sameOffset(last.offset, offset);
    const era: Era = stepped ? { offset, from: this.#lookedAt, state: "untold" } : last;
    const before = this.#eras.filter((each) => each !== era);
    const state = stateOf(era, before, now, synchronised);
    if (stepped || state !== era.state) {
      const ended = before.map((each) => ({ until: now, ...each }));
      this.#eras = [...ended, { ...era, state }].slice(-MOST_ERAS);
      if (state === "unset") log.warn("The clock is not set. Event times are unsure until it is");
      else if (last?.state === "unset")
        log.info("The clock is set. Waiting events get their times corrected");
    }
    this.#lookedAt = now;
    this.#waiting = state === "unset" && now - era.from < WAIT_FOR_SETTING;
  }

  #save(): void {
    const { table, run } = this.#options;
    if (!this.#doubtful && !this.#followsDoubt && !table.get(run)) return;
    table.set(run, this.#eras);
    if (this.#doubtful) table.set(DOUBT, []);
    else table.delete(DOUBT);
  }
}

function stateOf(
  era: Era,
  before: Era[],
  now: number,
  synchronised: ReturnType<LastSynchronised>,
): Era["state"] {
  if (era.state === "set") return "set";
  if (era.offset + now < EARLIEST_DATE || synchronised === "never") return "unset";
  if (synchronised === undefined) return era.state;
  if (before.length === 0) return "set";
  if (before.some(({ state, offset }) => state === "set" && sameOffset(offset, era.offset))) return "set";
  // After a step, only an answer that is dated within the new era vouches for it.
  const at = synchronised - era.offset;
  return at >= era.from - FILE_TIME_SLACK && at <= now + FILE_TIME_SLACK ? "set" : "unset";
}
