import { defaults, idOfTag, readAnyTag, TOGGLE_BIT } from "./decode.ts";
import type { PrefixIndex } from "./segments.ts";
import { rawUri } from "./urn.ts";

const GENERATION_SIZE = 16_384;
/** A PC word counts at most 31 words. */
const LONGEST_CACHED = 124;

// Two generations: what is still being read moves up to the young one, and the old one is dropped whole.
let young = new Map<string, string>();
let old = new Map<string, string>();

/** The pure identity URI of an EPC (for a '+' scheme its Digital Link), or else its raw URI. Never throws. */
export function identify(hex: string, pc?: number): string {
  if (pc !== undefined && pc & TOGGLE_BIT) return rawUri(hex.toUpperCase(), pc & 0xff);
  return young.get(hex) ?? remember(hex);
}

function remember(hex: string): string {
  if (hex.length > LONGEST_CACHED) return idOf(hex);
  // A slice of a string keeps all of that string alive, so the cache holds a copy.
  const key = Buffer.from(hex).toString();
  const id = old.get(key) ?? idOf(key);
  if (young.size >= GENERATION_SIZE) [old, young] = [young, new Map()];
  young.set(key, id);
  return id;
}

function idOf(text: string): string {
  const hex = text.toUpperCase();
  const tag = /^[0-9A-F]+$/.test(hex) && readAnyTag(hex);
  return typeof tag === "object" ? idOfTag(tag) : rawUri(hex);
}

/** Sets the company prefixes of 64-bit EPCs for the whole process. */
export function usePrefixIndex(prefixes: PrefixIndex | undefined): void {
  defaults.prefixes = prefixes;
  young.clear();
  old.clear();
}
