import { countReads, type WireEvent } from "../../actors/kit/events.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { suggest } from "../../drivers/suggest.ts";
import type { Cell } from "../supervision/cell.ts";
import type { Wiring } from "../supervision/wiring.ts";
import type { TailInput, TailItem } from "./operations.ts";
import { type Opener, speaks } from "./taps.ts";

/** A second. Batches of reads get only half, so that they cannot crowd out a `delta` or a `status`. */
const ALLOWANCE = { events: 40, bytes: 64 * 1024 };
const MOST_READS = 50;

export function cellNamed(wiring: Wiring, name: string): Cell {
  const cell = wiring.cells.get(name);
  if (cell) return cell;
  const remedy = suggest(name, [...wiring.cells.keys()]);
  throw new ReadpointError("not-found", `No actor is named ${quote(name)}. ${remedy}`);
}

/** Checks what is asked for, and returns what makes the tap. It follows the name through restarts and swaps. */
export function tail(wiring: Wiring, name: string, input: TailInput): Opener<TailItem> {
  const cell = cellNamed(wiring, name);
  if (cell.spec.role === "supervisor") {
    const children = cell.spec.children.map((child) => child.name).join(", ");
    throw new ReadpointError(
      "invalid",
      `${name} is a supervisor, and has no events. Name one of: ${children}.`,
    );
  }
  const wanted = input.side ?? (speaks(cell) ? "out" : "in");

  return (send) => {
    let spent = { events: 0, bytes: 0 };
    let skipped = { events: 0, reads: 0 };
    send({ tailing: name, side: wanted });

    function show(side: "in" | "out", seen: Cell, event: WireEvent): void {
      if (seen.name !== name || (wanted !== side && wanted !== "both")) return;
      const share = event.type === "reads" ? 0.5 : 1;
      if (spent.events < ALLOWANCE.events * share && spent.bytes < ALLOWANCE.bytes * share) {
        const item = { side, ...shortened(event) };
        const bytes = Buffer.byteLength(JSON.stringify(item));
        spent.events += 1;
        if (spent.bytes + bytes <= ALLOWANCE.bytes) {
          spent.bytes += bytes;
          send(item);
          return;
        }
      }
      skipped.events += 1;
      skipped.reads += countReads(event);
    }

    return {
      emitted: (seen, event) => show("out", seen, event),
      took: (seen, event) => show("in", seen, event),
      everySecond() {
        if (skipped.events > 0) send({ skipped });
        spent = { events: 0, bytes: 0 };
        skipped = { events: 0, reads: 0 };
        if (!wiring.cells.has(name)) throw new ReadpointError("not-found", `${name} was removed.`);
      },
    };
  };
}

function shortened(whole: WireEvent): { event: WireEvent; omitted?: number } {
  let event = whole;
  if (whole.type === "reads" || whole.type === "view") {
    event = { ...whole, reads: whole.reads.slice(0, MOST_READS) };
  } else if (whole.type === "delta") {
    const { arrived, departed } = whole;
    event = { ...whole, arrived: arrived.slice(0, MOST_READS), departed: departed.slice(0, MOST_READS) };
  }
  return { event, omitted: countReads(whole) - countReads(event) || undefined };
}
