import type { Cancel } from "../../../drivers/clock.ts";
import type { Read } from "../../kit/events.ts";
import type { Host } from "../../kit/host.ts";
import type { TagList } from "../api/schemas.ts";
import { interrupted, notStarted } from "./outcomes.ts";
import { Tally } from "./tally.ts";

const MOST_SCANS = 8;

interface Scan {
  tally: Tally;
  /** Reading time still to come. */
  left: number;
  /** Stops the count, while it runs. */
  hold?: Cancel;
  end(error?: Error): void;
}

interface Hooks {
  /** Brings in the reads that still wait for their batch. */
  flush(): void;
  ended(): void;
}

/** The running requests for the tags seen over a period. Only time with inventory on counts towards one. */
export class Scans {
  readonly #host: Host;
  readonly #patience: number;
  readonly #hooks: Hooks;
  readonly #all = new Set<Scan>();
  #reading = false;

  /** `patience` is how long inventory may be off during one scan. */
  constructor(host: Host, patience: number, hooks: Hooks) {
    this.#host = host;
    this.#patience = patience;
    this.#hooks = hooks;
  }

  get size(): number {
    return this.#all.size;
  }

  begin(period: number): Promise<TagList> {
    const { name, clock } = this.#host;
    return new Promise((resolve, reject) => {
      if (this.size >= MOST_SCANS) {
        throw notStarted("unavailable", `${name} runs ${MOST_SCANS} scans already. Try again shortly.`);
      }
      const cancelExpiry = clock.after(period + this.#patience, () =>
        scan.end(
          interrupted("timeout", `${name} was too busy with tag operations to read for ${period} ms.`),
        ),
      );
      const scan: Scan = {
        tally: new Tally(),
        left: period,
        end: (error) => {
          cancelExpiry();
          scan.hold?.();
          this.#all.delete(scan);
          if (error) reject(error);
          else resolve(scan.tally.list());
          this.#hooks.ended();
        },
      };
      this.#all.add(scan);
      if (this.#reading) this.#count(scan);
    });
  }

  add(reads: readonly Read[]): void {
    for (const { tally } of this.#all) tally.add(reads, this.#host.clock.wall());
  }

  resume(): void {
    this.#reading = true;
    for (const scan of this.#all) if (!scan.hold) this.#count(scan);
  }

  pause(): void {
    this.#reading = false;
    for (const scan of this.#all) scan.hold?.();
  }

  /** Part of a period would pass for an emptier field, so it is no answer. */
  abandon(cause: string): void {
    this.#reading = false;
    for (const scan of this.#all) scan.end(interrupted("unavailable", cause));
  }

  #count(scan: Scan): void {
    const { clock } = this.#host;
    const since = clock.now();
    const cancel = clock.after(Math.max(scan.left, 0), () => {
      this.#hooks.flush();
      scan.end();
    });
    scan.hold = () => {
      cancel();
      scan.left -= clock.now() - since;
      scan.hold = undefined;
    };
  }
}
