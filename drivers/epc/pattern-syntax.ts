import { quote } from "../errors.ts";
import { checkField, checkKeyLength, type Field, grammarOf, type Kind, kindNamed } from "./identities.ts";
import { checkLength, explained, invalid } from "./invalid.ts";
import { type Scheme, schemeNamed } from "./schemes.ts";
import {
  escapeField,
  parseFilter,
  parseIdentity,
  parseTag,
  splitFields,
  splitUrn,
  unescapeField,
} from "./urn.ts";

export type FieldPattern =
  | { readonly type: "any" }
  /** ALE's `X`: matches anything, and makes one group for each value. */
  | { readonly type: "group" }
  | { readonly type: "range"; readonly low: bigint; readonly high: bigint }
  /** `text` is escaped, as in a URI. */
  | { readonly type: "exact"; readonly text: string };

export interface Pattern {
  readonly kind: Kind;
  /** Absent where the pattern is about identities, in any encoding. */
  readonly scheme?: Scheme;
  /** Present where the scheme has a filter value. */
  readonly filter?: FieldPattern;
  readonly fields: readonly FieldPattern[];
}

/** Parses a pat, idpat, id or tag URI. With `groups`, a field `X` is a group and not the letter. */
export function parsePattern(text: string, { groups = false } = {}): Pattern {
  return explainedPattern(text, () => parse(text.trim(), groups));
}

export function explainedPattern<T>(text: string, work: () => T): T {
  return explained(() => `${quote(text)} is not an EPC pattern`, work);
}

const exact = (value: string): FieldPattern => ({ type: "exact", text: escapeField(value) });

function parse(text: string, groups: boolean): Pattern {
  checkLength(text);
  const urn = splitUrn(text);
  if ((urn?.form === "id" || urn?.form === "tag") && /(^|\.)(\*$|\*\.|\[)/.test(urn.body)) {
    throw invalid(`with * or a range it must start with urn:epc:${urn.form === "id" ? "idpat" : "pat"}:`);
  }
  switch (urn?.form) {
    case "id": {
      const { kind, fields } = parseIdentity(urn);
      return { kind, fields: fields.map(exact) };
    }
    case "tag": {
      const { scheme, filter, identity } = parseTag(urn);
      const fields = identity.fields.map(exact);
      return {
        kind: scheme.kind,
        scheme,
        fields,
        filter: scheme.filterBits ? exact(`${filter}`) : undefined,
      };
    }
    case "idpat": {
      const kind = kindNamed(urn.name);
      return { kind, fields: parseFields(kind, splitFields(urn.body, kind, false), groups) };
    }
    case "pat":
      return parseTagPattern(schemeNamed(urn.name), urn.body, groups);
    default:
      throw invalid("write one like urn:epc:idpat:sgtin:0614141.*.* or urn:epc:pat:sgtin-96:*.0614141.*.*");
  }
}

function parseTagPattern(scheme: Scheme, body: string, groups: boolean): Pattern {
  const { kind, filterBits } = scheme;
  const parts = splitFields(body, kind, filterBits > 0);
  if (filterBits === 0) return { kind, scheme, fields: parseFields(kind, parts, groups) };
  const [first = "", ...rest] = parts;
  const filter = parseWildcard(first, groups) ?? exact(`${parseFilter(first, filterBits)}`);
  return { kind, scheme, filter, fields: parseFields(kind, rest, groups) };
}

function parseFields(kind: Kind, parts: string[], groups: boolean): FieldPattern[] {
  const fields = grammarOf(kind).fields.map((field, index) => parseField(field, parts[index] ?? "", groups));
  const [prefix, reference] = fields;
  if (prefix?.type === "exact" && reference?.type === "exact") {
    checkKeyLength(kind, prefix.text, unescapeField(reference.text));
  }
  return fields;
}

function parseField(field: Field, text: string, groups: boolean): FieldPattern {
  const wildcard = parseWildcard(text, groups);
  if (wildcard) return wildcard;
  // A serial may hold dots and stars, but this is surely a field too many.
  if (/^\*\.|\.\*$/.test(text)) throw invalid(`it has too many fields: the ${field.name} is ${quote(text)}`);
  const value = unescapeField(text);
  checkField(field, value);
  return exact(value);
}

function parseWildcard(text: string, groups: boolean): FieldPattern | undefined {
  if (text === "*") return { type: "any" };
  if (text === "X" && groups) return { type: "group" };
  if (!text.startsWith("[")) return undefined;
  const [, low, high] = /^\[(\d+)-(\d+)\]$/.exec(text) ?? [];
  if (low === undefined || high === undefined)
    throw invalid(`the range ${quote(text)} must look like [1-100]`);
  if (BigInt(low) > BigInt(high)) throw invalid(`the range ${text} runs backwards; write [${high}-${low}]`);
  return { type: "range", low: BigInt(low), high: BigInt(high) };
}
