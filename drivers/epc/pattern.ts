import { CANONICAL_HOST, canonicalLink, isLink, parseDigitalLink } from "./digital-link.ts";
import { attempt, checkLength, invalid } from "./invalid.ts";
import { aiOf, identityOf } from "./keys.ts";
import { explainedPattern, type FieldPattern, type Pattern, parsePattern } from "./pattern-syntax.ts";
import { filterOf, schemeOf } from "./schemes.ts";
import { identityUri, parseRaw, rawUri, splitUrn } from "./urn.ts";

/** A read, or anything else with an EPC's upper-case hex and the `id` that `identify` gave it. */
export interface Identified {
  readonly hex: string;
  readonly id: string;
}

export type Matcher = (tag: Identified) => boolean;

/** Compiles a pat or idpat pattern, or the URI of a single tag. */
export function compilePattern(text: string): Matcher {
  if (isLink(text.trim())) return explainedPattern(text, () => linkMatcher(text.trim()));
  const urn = splitUrn(text.trim());
  if (urn?.form !== "raw") return matcherOf(parsePattern(text));
  const { hex, afi } = explainedPattern(text, () => parseRaw(urn));
  const id = rawUri(hex, afi);
  return afi === undefined ? (tag) => tag.hex === hex : (tag) => tag.id === id;
}

export function matcherOf(pattern: Pattern): Matcher {
  const { scheme, filter } = pattern;
  const matchesId = idMatcher(pattern);
  if (!scheme) {
    const matchesLink = plusMatcher(pattern, matchesId);
    return ({ id }) => (id.startsWith("urn:") ? matchesId(id) : matchesLink(id));
  }
  const filters = Array.from(
    { length: 2 ** scheme.filterBits },
    (_, value) => !filter || fits(filter, `${value}`),
  );
  return ({ hex, id }) =>
    matchesId(id) && schemeOf(hex) === scheme && filters[filterOf(hex, scheme)] === true;
}

const PREFIX_LENGTHS = [6, 7, 8, 9, 10, 11, 12];

/** One thing, whether its tag has a '+' scheme or a company prefix of any length. */
function linkMatcher(link: string): Matcher {
  checkLength(link);
  const elements = parseDigitalLink(link);
  const identities = PREFIX_LENGTHS.flatMap((length) => attempt(() => identityOf(elements, length)) ?? []);
  if (!identities.some(({ kind }) => kind !== "lgtin")) {
    throw invalid("it names a class and not one thing; add a serial, or write a urn:epc:idpat: pattern");
  }
  const ids = new Set([canonicalLink(elements), ...identities.map(identityUri)]);
  return ({ id }) => ids.has(id);
}

/** The id of a '+' tag does not show where its company prefix ends, but the pattern may. */
function plusMatcher({ kind, fields }: Pattern, matchesId: (id: string) => boolean): (id: string) => boolean {
  const [prefix, reference] = fields;
  const start = `${CANONICAL_HOST}/${aiOf(kind)}/`;
  const digits = prefix?.type === "exact" ? prefix.text : "";
  // With the prefix open, a range would match or not by where the key is cut.
  if (digits === "" && (prefix?.type === "range" || reference?.type === "range")) return () => false;
  const lengths = digits === "" ? PREFIX_LENGTHS : [digits.length];
  return (id) => {
    const elements = id.startsWith(start) && id.includes(digits) && attempt(() => parseDigitalLink(id));
    if (!elements) return false;
    return lengths.some((length) => attempt(() => matchesId(identityUri(identityOf(elements, length)))));
  };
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
