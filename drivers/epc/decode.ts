import { quote, ReadpointError } from "../errors.ts";
import type { Elements } from "./ais.ts";
import { readTag, type Tag } from "./binary.ts";
import { canonicalLink, digitalLink } from "./digital-link.ts";
import { elementString } from "./element-string.ts";
import { checkLength, explained, invalid } from "./invalid.ts";
import { elementsOf } from "./keys.ts";
import { type PlusTag, plusSchemeOf, readPlusTag } from "./plus.ts";
import { schemeOf } from "./schemes.ts";
import type { PrefixIndex } from "./segments.ts";
import { identityUri, rawUri, tagUri } from "./urn.ts";

/** An EPC in every notation. One that it does not have is null. */
export interface DecodedEpc {
  readonly hex: string;
  /** Such as "SGTIN-96" or "SGTIN+". */
  readonly scheme: string | null;
  /** The pure identity URI; for a '+' scheme its canonical Digital Link; else the raw URI. */
  readonly id: string;
  readonly tag: string | null;
  readonly digitalLink: string | null;
  readonly elementString: string | null;
  readonly filter: number | null;
  /** Why `id` is a raw URI. */
  readonly error?: string;
  readonly warning?: string;
}

export interface DecodeOptions {
  /** The PC word that came with the EPC. */
  readonly pc?: number;
  /** For 64-bit EPCs, in place of the index given to `usePrefixIndex`. */
  readonly prefixes?: PrefixIndex;
}

/** Set in a PC word when the tag holds an ISO identifier. The low byte then names its family. */
export const TOGGLE_BIT = 0x100;

/** What `usePrefixIndex` was given. */
export const defaults: { prefixes?: PrefixIndex } = {};

/** Hex as people paste it, in upper case and without its spaces, separators and 0x. */
export function cleanHex(text: string): string {
  return explained(
    () => `${quote(text)} is not hexadecimal`,
    () => {
      checkLength(text);
      const hex = text
        .trim()
        .replace(/^"(.*)"$/, "$1")
        .replace(/\b0x|[\s\u200b:,-]/gi, "");
      const [stray] = /[^0-9a-f]/iu.exec(hex) ?? [];
      if (stray !== undefined) throw invalid(`${quote(stray)} is not one of 0-9 and A-F`);
      if (hex === "") throw invalid("it has no digits");
      return hex.toUpperCase();
    },
  );
}

/** Throws only if `text` is not hex. Bits that are no EPC get a raw URI, and the reason in `error`. */
export function decodeEpc(text: string, { pc = 0, prefixes }: DecodeOptions = {}): DecodedEpc {
  const hex = cleanHex(text);
  if (pc & TOGGLE_BIT) return undecoded(hex, "Its PC word marks an ISO identifier, not an EPC.", pc & 0xff);
  const tag = readAnyTag(hex, prefixes);
  if (typeof tag === "string") return undecoded(hex, tag);
  const elements = elementsOfTag(tag);
  return {
    hex,
    scheme: tag.scheme.name,
    id: idOfTag(tag),
    tag: "identity" in tag ? tagUri(tag) : null,
    digitalLink: elements ? digitalLink(elements) : null,
    elementString: elements ? elementString(elements) : null,
    filter: "identity" in tag && tag.scheme.filterBits === 0 ? null : tag.filter,
    ...("warning" in tag && { warning: tag.warning }),
  };
}

export const NO_NOTATIONS = {
  scheme: null,
  id: null,
  tag: null,
  digitalLink: null,
  elementString: null,
  filter: null,
};

function undecoded(hex: string, error: string, afi?: number): DecodedEpc {
  return { hex, ...NO_NOTATIONS, id: rawUri(hex, afi), error };
}

/** What clean hex holds, or else a sentence on why it holds no EPC. */
export function readAnyTag(hex: string, prefixes = defaults.prefixes): Tag | PlusTag | string {
  const scheme = schemeOf(hex) ?? plusSchemeOf(hex);
  if (!scheme) return unknownHeader(hex.slice(0, 2));
  try {
    return "segments" in scheme ? readTag(hex, scheme, prefixes) : readPlusTag(hex, scheme);
  } catch (error) {
    if (!(error instanceof ReadpointError)) throw error;
    return `Not a valid ${scheme.name}: ${error.message}.`;
  }
}

function unknownHeader(header: string): string {
  if (header === "00") return "Header 00 marks a tag that has not been programmed.";
  if (header === "E2") return "Header E2 is no EPC scheme; tags often leave the factory with it.";
  if (/E[6-9A-F]|F[CD]/.test(header)) return `Header ${header} is a '++' scheme, which is not decoded.`;
  return `Header ${header} is no EPC scheme of this length.`;
}

export function idOfTag(tag: Tag | PlusTag): string {
  if ("identity" in tag) return identityUri(tag.identity);
  // Data after the EPC may hold another key, which must not become the identity.
  return canonicalLink(new Map([...tag.elements].filter(([ai]) => tag.scheme.ais.includes(ai))));
}

function elementsOfTag(tag: Tag | PlusTag): Elements | undefined {
  return "identity" in tag ? elementsOf(tag.identity) : tag.elements;
}
