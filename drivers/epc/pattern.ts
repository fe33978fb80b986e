import { explainedPattern, type FieldPattern, type Pattern, parsePattern } from "./pattern-syntax.ts";
import { filterOf, schemeOf } from "./schemes.ts";
import { parseRaw, rawUri, splitUrn } from "./urn.ts";

/** A read, or anything else with an EPC's upper-case hex and the `id` that `identify` gave it. */
export interface Identified {
  readonly hex: string;
  readonly id: string;
}

export type Matcher = (tag: Identified) => boolean;

/** Compiles a pat or idpat pattern, or the URI of a single tag. */
export function compilePattern(text: string): Matcher {
  const urn = splitUrn(text.trim());
  if (urn?.form !== "raw") return matcherOf(parsePattern(text));
  const { hex, afi } = explainedPattern(text, () => parseRaw(urn));
  const id = rawUri(hex, afi);
  return afi === undefined ? (tag) => tag.hex === hex : (tag) => tag.id === id;
}

export function matcherOf(pattern: Pattern): Matcher {
  const { scheme, filter } = pattern;
  const matchesId = idMatcher(pattern);
  if (!scheme) return (tag) => matchesId(tag.id);
  const filters = Array.from(
    { length: 2 ** scheme.filterBits },
    (_, value) => !filter || fits(filter, `${value}`),
  );
  return ({ hex, id }) =>
    matchesId(id) && schemeOf(hex) === scheme && filters[filterOf(hex, scheme)] === true;
}

function fits(field: FieldPattern, text: string): boolean {
  if (field.type === "exact") return text === field.text;
  if (field.type !== "range") return true;
  if (!/^\d+$/.test(text)) return false;
  const value = text.length < 16 ? Number(text) : BigInt(text);
  return value >= field.low && value <= field.high;
}

/** One regular expression does all but the ranges, which it captures. */
function idMatcher({ kind, fields }: Pattern): (id: string) => boolean {
  const sources = fields.map((field, index) => {
    if (field.type === "exact") return field.text.replace(/[.*+()]/g, "\\$&");
    if (field.type === "range") return "(\\d+)";
    return index === fields.length - 1 ? ".*" : "[^.]*";
  });
  const expression = new RegExp(`^urn:epc:id:${kind}:${sources.join("\\.")}$`);
  const ranges = fields.filter((field) => field.type === "range");
  if (ranges.length === 0) return (id) => expression.test(id);
  return (id) => {
    const found = expression.exec(id);
    return found !== null && ranges.every((range, index) => fits(range, found[index + 1] ?? ""));
  };
}
