import { defaults, idOfTag, readAnyTag, TOGGLE_BIT } from "./decode.ts";
import type { PrefixIndex } from "./segments.ts";
import { rawUri } from "./urn.ts";

const GENERATION_SIZE = 16_384;
/** A PC word counts at most 31 words. */
const LONGEST_CACHED = 124;

/** All the reads of a tag can share these two strings. */
export interface Identity {
  readonly hex: string;
  readonly id: string;
}

// Two generations, of which the old one is dropped whole. A hit changes nothing, so tags that stay cause no garbage.
let young = new Map<string, Identity>();
let old = new Map<string, Identity>();

/** The pure identity URI of an EPC (for a '+' scheme its Digital Link), or else its raw URI. Never throws. */
export function identify(hex: string, pc?: number): string {
  return identityOf(hex, pc).id;
}

export function identityOf(hex: string, pc?: number): Identity {
  if (pc !== undefined && pc & TOGGLE_BIT) return { hex, id: rawUri(hex.toUpperCase(), pc & 0xff) };
  return young.get(hex) ?? old.get(hex) ?? remember(hex);
}

function remember(hex: string): Identity {
  if (hex.length > LONGEST_CACHED) return { hex, id: idOf(hex) };
  // A slice of a string keeps all of that string alive, so the cache holds a copy.
  const key = Buffer.from(hex).toString();
  const identity = { hex: key, id: idOf(key) };
  if (young.size >= GENERATION_SIZE) [old, young] = [young, new Map()];
  young.set(key, identity);
  return identity;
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
