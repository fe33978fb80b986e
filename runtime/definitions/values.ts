import { quote } from "../../drivers/errors.ts";
import type { Position } from "./problems.ts";

/** A part of a tree file as it was written. Nothing is a number yet, and maps keep their order. */
export type Value = Text | List | Mapping | Empty | Broken;

export interface Text extends Position {
  kind: "text";
  text: string;
  /** The text before the environment's values went in. */
  written: string;
  /** The environment's values in it, which no message may show. */
  hidden: readonly string[];
  quoted: boolean;
  /** Where it stands in the source, quotes included. */
  span: readonly [start: number, end: number];
}

export interface List extends Position {
  kind: "list";
  items: readonly Value[];
}

export interface Mapping extends Position {
  kind: "map";
  entries: readonly Entry[];
  /** An unknown key was taken out, so a rule about the map as a whole may fail for that reason alone. */
  incomplete?: boolean;
}

/** Its position is that of the key. */
export interface Entry extends Position {
  key: string;
  value: Value;
}

interface Empty extends Position {
  kind: "empty";
}

/** A value whose problem is already listed. Later stages say nothing more about it. */
interface Broken extends Position {
  kind: "broken";
}

export function entryOf(map: Mapping, key: string): Entry | undefined {
  return map.entries.find((entry) => entry.key === key);
}

export function only(map: Mapping, keys: readonly string[]): Mapping {
  return { ...map, entries: map.entries.filter(({ key }) => keys.includes(key)) };
}

export function without(map: Mapping, keys: readonly string[]): Mapping {
  return { ...map, entries: map.entries.filter(({ key }) => !keys.includes(key)) };
}

/** A lone value counts as a list of one. */
export function itemsOf(value: Value): readonly Value[] {
  return value.kind === "list" ? value.items : [value];
}

/** The values directly inside a list or a map. */
export function partsOf(value: Value): readonly Value[] {
  if (value.kind === "map") return value.entries.map((entry) => entry.value);
  return value.kind === "list" ? value.items : [];
}

/** The password in `user:password@host`, with or without a scheme before it. */
export function passwordIn(text: string): string | undefined {
  const at = text.lastIndexOf("@");
  const scheme = text.indexOf("://");
  const colon = text.indexOf(":", scheme < 0 ? 0 : scheme + 3);
  return colon >= 0 && colon < at - 1 ? text.slice(colon + 1, at) : undefined;
}

/** A value as a message may name it. */
export function show(value: Value): string {
  if (value.kind === "list") return "a list";
  if (value.kind === "map") return "a map";
  if (value.kind !== "text") return "nothing";
  const password = passwordIn(value.written);
  return quote(password ? value.written.replace(`:${password}@`, ":***@") : value.written);
}
