import type { ChartState, ChartTransition, Statechart } from "../../../monitoring/operations.ts";

/** All the transitions from one state to another. */
export interface Arrow {
  from: string;
  to: string;
  causes: string[];
}

export function holds(outer: string, inner: string): boolean {
  return outer === "" || `${inner}.`.startsWith(`${outer}.`);
}

export function causeOf({ event, delay, guard }: ChartTransition): string {
  if (delay === undefined) return event ?? (guard ? `[${guard}]` : "otherwise");
  return `after ${delay}${typeof delay === "number" ? " ms" : ""}`;
}

/** What stays in its state, goes to one around it, or holds for the whole machine is only listed. */
export function arrowsOf({ transitions }: Statechart): Arrow[] {
  const arrows = new Map<string, Arrow>();
  for (const transition of transitions) {
    const { from } = transition;
    for (const to of transition.to.filter((target) => from !== "" && !holds(target, from))) {
      const key = JSON.stringify([from, to]);
      const causes = new Set(arrows.get(key)?.causes).add(causeOf(transition));
      arrows.set(key, { from, to, causes: [...causes] });
    }
  }
  return [...arrows.values()];
}

/** A state's children by their distance from its initial one, with the final ones last. */
export function rowsOf(parent: ChartState, { states, transitions }: Statechart): ChartState[][] {
  const children = states.filter((state) => state.parent === parent.id);
  const left = new Set(children.filter(({ type }) => type !== "final"));
  const leads = (a: ChartState, b: ChartState) =>
    transitions.some(({ from, to }) => holds(a.id, from) && to.some((target) => holds(b.id, target)));
  const rows: ChartState[][] = [];
  let row = [...left].filter(({ id }) => id === parent.initial);
  while (left.size > 0) {
    const placed = row.length > 0 ? row : [...left];
    rows.push(placed);
    for (const state of placed) left.delete(state);
    row = [...left].filter((state) => placed.some((above) => leads(above, state)));
  }
  return [...rows, children.filter(({ type }) => type === "final")].filter(({ length }) => length > 0);
}
