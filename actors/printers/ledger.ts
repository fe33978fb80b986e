// Remembers every serial number that this gateway has given out, whatever became of its range,
// and those that the hub has lent to it.
import * as v from "valibot";
import { setup } from "xstate";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { Host } from "../kit/host.ts";
import type { Table } from "../kit/storage.ts";
import type { Span } from "./serial-range.ts";
import { countSerials, keepSerials, takeSerial } from "./serial-source.ts";

/** One product's spent numbers, as inclusive runs that rise and do not touch. */
interface Page {
  version: 1;
  spent: [from: string, to: string][];
}

/** One product's loans that still have numbers, oldest first. */
interface Loans {
  version: 1;
  lent: [first: string, last: string][];
}

type Run = [from: bigint, to: bigint];

function runsOf(pages: Table<Page>, product: string): Run[] {
  return (pages.get(product)?.spent ?? []).map(([from, to]) => [BigInt(from), BigInt(to)]);
}

function take(pages: Table<Page>, { product, first, last }: Span): string | undefined {
  const runs = runsOf(pages, product);
  let serial = BigInt(first);
  for (const [from, to] of runs) if (from <= serial && serial <= to) serial = to + 1n;
  if (serial > BigInt(last)) return undefined;

  const below = runs.filter(([, to]) => to < serial);
  const above = runs.slice(below.length);
  const joined: Run = [serial, serial];
  if (below.at(-1)?.[1] === serial - 1n) joined[0] = below.pop()?.[0] ?? serial;
  if (above[0]?.[0] === serial + 1n) joined[1] = above.shift()?.[1] ?? serial;
  const spent: Page["spent"] = [...below, joined, ...above].map(([from, to]) => [String(from), String(to)]);
  pages.set(product, { version: 1, spent });
  return String(serial);
}

function count(pages: Table<Page>, span: Span): bigint {
  const [first, last] = [BigInt(span.first), BigInt(span.last)];
  let left = last - first + 1n;
  for (const [from, to] of runsOf(pages, span.product)) {
    const overlap = (to < last ? to : last) - (from > first ? from : first) + 1n;
    if (overlap > 0n) left -= overlap;
  }
  return left;
}

/** The parts of a span that may be used. */
function usable(loans: Table<Loans>, span: Span): Span[] {
  if (!span.borrowed) return [span];
  return (loans.get(span.product)?.lent ?? []).flatMap(([from, to]) => {
    const first = BigInt(from) > BigInt(span.first) ? from : span.first;
    const last = BigInt(to) < BigInt(span.last) ? to : span.last;
    return BigInt(first) <= BigInt(last) ? { product: span.product, first, last } : [];
  });
}

function keep(pages: Table<Page>, loans: Table<Loans>, { product, first, last }: Span): void {
  const others = (loans.get(product)?.lent ?? []).filter(
    ([from, to]) => from !== first && count(pages, { product, first: from, last: to }) > 0n,
  );
  loans.set(product, { version: 1, lent: [...others, [first, last]] });
}

const logic = setup({
  types: {} as { context: { host: Host }; input: ActorInput<unknown> },
  actions: {
    answer({ context: { host } }) {
      const pages = host.table<Page>("spent");
      const loans = host.table<Loans>("lent");
      host.answer(takeSerial, (span) => {
        const open = usable(loans, span).find((part) => count(pages, part) > 0n);
        return open && take(pages, open);
      });
      host.answer(countSerials, (span) =>
        String(usable(loans, span).reduce((left, part) => left + count(pages, part), 0n)),
      );
      host.answer(keepSerials, (loan) => keep(pages, loans, loan));
    },
  },
}).createMachine({
  id: "serials",
  context: ({ input: { host } }) => ({ host }),
  initial: "serving",
  states: { serving: { entry: "answer" } },
});

export default defineActor({
  kind: "service",
  version: 1,
  description: "Gives out each serial number once.",
  settings: v.strictObject({}),
  consumes: [],
  logic,
});
