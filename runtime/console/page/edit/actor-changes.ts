import { isMap, isSeq } from "yaml";
import { actorsIn, entryOf, type Keys, nodeAt, parse, textOf } from "./outline.ts";
import { list, scalar, without, withValue } from "./splice.ts";

/** The items of a list of text, or a lone one. Nothing, if it holds more than text. */
export function itemsOf(node: unknown): string[] | undefined {
  if (!node) return [];
  const items = (isSeq(node) ? node.items : [node]).map(textOf);
  return items.every((item) => item !== undefined) ? items.filter(Boolean) : undefined;
}

export function addActor(text: string, name: string, type: string, supervisor?: string): string {
  const actors = actorsIn(text) ?? [];
  if (actors.some((actor) => actor.name === name)) throw new Error(`An actor is named ${name} already.`);
  const parent = actors.find((actor) => actor.name === supervisor);
  const section: Keys = parent ? [...parent.keys, "children"] : ["actors"];
  const body = type === "supervisor" ? "type: supervisor\nchildren: {}" : `type: ${scalar(type)}`;
  const siblings = nodeAt(parse(text), section);
  // Below an empty `{}`, everything would end up on one line.
  if (isMap(siblings) && siblings.items.length === 0) {
    return withValue(text, section, `${scalar(name)}:\n  ${body.replaceAll("\n", "\n  ")}`);
  }
  return withValue(text, [...section, name], body);
}

/** Also cuts the wires that come from it, or from an actor below it. */
export function removeActor(text: string, keys: Keys): string {
  const namesIn = (source: string) => (actorsIn(source) ?? []).map(({ name }) => name);
  const rest = without(text, keys);
  const left = namesIn(rest);
  const gone = namesIn(text).filter((name) => !left.includes(name));
  return (actorsIn(rest) ?? []).reduce((result, actor) => {
    const from = itemsOf(entryOf(actor.node, "from")?.value) ?? [];
    const kept = from.filter((name) => !gone.includes(name));
    return kept.length === from.length ? result : withValue(result, [...actor.keys, "from"], list(kept));
  }, rest);
}
