import type { ActorStatus } from "../../actors/kit/host.ts";

/** The supervision tree as text: one line an actor, with its type, state and wires. */
export function drawTree(actors: readonly ActorStatus[]): string {
  const rows: string[][] = [];
  const addBelow = (parent: string | null, indent: string): void => {
    const children = actors.filter((actor) => actor.parent === parent);
    for (const actor of children) {
      const isLast = actor === children.at(-1);
      const [branch, stem] = parent === null ? ["", ""] : isLast ? ["└─ ", "   "] : ["├─ ", "│  "];
      const wires = actor.from.length > 0 ? `← ${actor.from.join(", ")}` : "";
      rows.push([indent + branch + actor.name, actor.type, actor.state, wires]);
      addBelow(actor.name, indent + stem);
    }
  };
  addBelow(null, "");

  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const align = (row: string[]): string => row.map((cell, column) => cell.padEnd(widthOf(column))).join("  ");
  return rows.map((row) => `  ${align(row)}`.trimEnd()).join("\n");
}
