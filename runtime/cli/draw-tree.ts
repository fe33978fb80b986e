import type { ActorStatus } from "../../actors/kit/host.ts";
import { aligned } from "./terminal.ts";

type Drawn = Pick<ActorStatus, "name" | "type" | "state" | "parent" | "from">;

/** The supervision tree as text: one line an actor, with its type, state and wires. */
export function drawTree(actors: readonly Drawn[]): string {
  const rows = branches(actors).map(([label, actor]) => [label, actor.type, actor.state, wiresOf(actor)]);
  return aligned(rows)
    .map((line) => `  ${line}`)
    .join("\n");
}

export function wiresOf({ from }: Drawn): string {
  return from.length > 0 ? `← ${from.join(", ")}` : "";
}

/** Each actor with its name drawn on its branch, from the top down. One whose parent is missing is a root. */
export function branches<Actor extends Drawn>(actors: readonly Actor[]): [label: string, actor: Actor][] {
  const names = new Set(actors.map(({ name }) => name));
  const below = (parent: Actor, indent: string): [string, Actor][] =>
    actors
      .filter((actor) => actor.parent === parent.name)
      .flatMap((actor, index, { length }) => {
        const [branch, stem] = index === length - 1 ? ["└─ ", "   "] : ["├─ ", "│  "];
        return [[indent + branch + actor.name, actor], ...below(actor, indent + stem)];
      });
  return actors
    .filter(({ parent }) => parent === null || !names.has(parent))
    .flatMap((root) => [[root.name, root], ...below(root, "")]);
}
