import type { Read, WireEvent } from "../../actors/kit/events.ts";
import type { Cell } from "../supervision/cell.ts";
import type { CrashReport } from "../supervision/crashes.ts";
import type { Wiring } from "../supervision/wiring.ts";
import type { TraceStep, TraceSummary } from "./operations.ts";
import { speaks, type Tap } from "./taps.ts";

const MOST_REASONS = 4;
const LONGEST_REASON = 200;

/** What one actor did with the tag in one second. */
interface Spell {
  out: number;
  reasons: Set<string>;
  overflowed?: boolean;
  crash?: string;
  /** The type of an event that it does not take. */
  ignored?: string;
}

interface Tally {
  in: number;
  out: number;
  dropped: number;
  waiting: number;
  /** Sightings in the event that it took last. */
  inHand: number;
  /** The last second in which it met the tag. */
  spell: Spell;
  second: number;
}

/** Follows one tag, and sums up once a second however often it is read. */
export class Trace implements Tap {
  readonly #wiring: Wiring;
  readonly #epc: string;
  readonly #matches: (read: Read) => boolean;
  readonly #send: (summary: TraceSummary) => void;
  readonly #tallies = new Map<Cell, Tally>();
  readonly #counted = new WeakMap<WireEvent, number>();
  #second = 0;
  #lastSent: string | undefined;

  constructor(
    wiring: Wiring,
    epc: string,
    matches: (read: Read) => boolean,
    send: (summary: TraceSummary) => void,
  ) {
    this.#wiring = wiring;
    this.#epc = epc;
    this.#matches = matches;
    this.#send = send;
  }

  emitted(cell: Cell, event: WireEvent): void {
    this.#note(cell, this.#sightings(event), (tally, count) => {
      tally.out += count;
      tally.spell.out += count;
    });
  }

  offered(cell: Cell, event: WireEvent, accepted: boolean): void {
    this.#note(cell, this.#sightings(event), (tally, count) => {
      if (accepted) tally.waiting += count;
      else tally.spell.ignored = event.type;
    });
  }

  took(cell: Cell, event: WireEvent): void {
    const earlier = this.#tallies.get(cell);
    if (earlier) earlier.inHand = 0;
    this.#note(cell, this.#sightings(event), (tally, count) => {
      tally.in += count;
      tally.inHand = count;
      tally.waiting = Math.max(tally.waiting - count, 0);
    });
  }

  filtered(cell: Cell, read: Read, reason: string): void {
    this.#note(cell, Number(this.#matches(read)), (tally) => {
      tally.dropped += 1;
      if (tally.spell.reasons.size < MOST_REASONS) tally.spell.reasons.add(reason);
    });
  }

  overflowed(cell: Cell, event: WireEvent): void {
    this.#note(cell, this.#sightings(event), (tally, count) => {
      tally.dropped += count;
      tally.waiting = Math.max(tally.waiting - count, 0);
      tally.spell.overflowed = true;
    });
  }

  crashed({ actor, event, reason, onProbation }: CrashReport): void {
    const cell = this.#wiring.cells.get(actor);
    if (!cell || !event) return;
    this.#note(cell, this.#tallies.get(cell)?.inHand ?? 0, (tally, count) => {
      tally[onProbation ? "waiting" : "dropped"] += count;
      tally.spell.crash = reason;
    });
  }

  everySecond(): void {
    this.#second += 1;
    for (const cell of this.#tallies.keys()) {
      if (this.#wiring.cells.get(cell.name) !== cell) this.#tallies.delete(cell);
    }
    const below = [...this.#tallies.keys()].map((cell) => this.#wiring.below(cell));
    const depthOf = (cell: Cell): number => below.filter((cells) => cells.includes(cell)).length;
    const steps = [...this.#tallies]
      .sort(([a], [b]) => depthOf(a) - depthOf(b))
      .map(([cell, tally]): TraceStep => {
        const [verdict, detail] = this.#judge(cell, tally);
        const { name: actor, type } = cell.status();
        return { actor, type, verdict, detail, in: tally.in, out: tally.out, dropped: tally.dropped };
      });
    const gist = JSON.stringify(steps);
    if (gist !== this.#lastSent) this.#send({ epc: this.#epc, steps });
    this.#lastSent = gist;
  }

  #judge(cell: Cell, tally: Tally): [TraceStep["verdict"], string] {
    const { spell } = tally;
    const shown = (reason: string): string => cell.fitToShow(reason, LONGEST_REASON);
    if (spell.crash !== undefined) return ["crashed", `crashed over it: ${shown(spell.crash)}`];
    if (spell.overflowed)
      return ["overflowed", `dropped it: the mailbox is full, and the actor is ${cell.state}`];
    if (tally.waiting > 0 && !cell.receptive)
      return ["waiting", `has it in the mailbox, and is ${cell.state}`];
    if (spell.reasons.size > 0) {
      const reasons = [...spell.reasons].map(shown).sort().join("; ");
      return ["filtered", `${spell.out > 0 ? "dropped some of its reads" : "dropped it"}: ${reasons}`];
    }
    if (tally.out > 0) {
      const unheard = this.#wiring.receiversOf(cell).length === 0 ? ", but no actor listens to it" : "";
      return tally.in > 0 ? ["passed", `passed it on${unheard}`] : ["read", `reported it${unheard}`];
    }
    if (tally.in === 0) {
      return spell.ignored
        ? ["ignored", `ignored it: it takes no ${spell.ignored} events`]
        : ["waiting", "has it in the mailbox"];
    }
    return speaks(cell)
      ? ["silent", "took it in, and has said nothing of it since the trace began"]
      : ["delivered", "received it"];
  }

  #note(cell: Cell, count: number, change: (tally: Tally, count: number) => void): void {
    if (count === 0) return;
    const fresh = { spell: { out: 0, reasons: new Set<string>() }, second: this.#second };
    const tally = this.#tallies.get(cell) ?? { in: 0, out: 0, dropped: 0, waiting: 0, inHand: 0, ...fresh };
    if (tally.second !== this.#second) Object.assign(tally, fresh);
    this.#tallies.set(cell, tally);
    change(tally, count);
  }

  /** An event meets many actors, and a view may hold thousands of tags. */
  #sightings(event: WireEvent): number {
    const count = this.#counted.get(event) ?? this.#count(event);
    this.#counted.set(event, count);
    return count;
  }

  #count(event: WireEvent): number {
    if (event.type === "reads" || event.type === "view") return event.reads.filter(this.#matches).length;
    if (event.type === "delta") return [...event.arrived, ...event.departed].filter(this.#matches).length;
    return 0;
  }
}
