// What ALE adds to EPC patterns: X, group names and disjointness.
import { isLink, parseDigitalLink } from "../../../drivers/epc/digital-link.ts";
import { grammarOf } from "../../../drivers/epc/identities.ts";
import { attempt, invalid } from "../../../drivers/epc/invalid.ts";
import { identityOf } from "../../../drivers/epc/keys.ts";
import { compilePattern, type Identified, type Matcher, matcherOf } from "../../../drivers/epc/pattern.ts";
import { type FieldPattern, type Pattern, parsePattern } from "../../../drivers/epc/pattern-syntax.ts";
import { filterOf } from "../../../drivers/epc/schemes.ts";
import { escapeField, splitFields, splitUrn } from "../../../drivers/epc/urn.ts";
import { quote } from "../../../drivers/errors.ts";

export function misplacedX(text: string): Error {
  return invalid(`${quote(text)} has an X, which is for groups. In a filter, write *.`);
}

function partsOf({ filter, fields }: Pattern): readonly FieldPattern[] {
  return filter ? [filter, ...fields] : fields;
}

const hasX = (pattern: Pattern) => partsOf(pattern).some(({ type }) => type === "group");

export function parseEpcPattern(text: string): Pattern {
  const pattern = parsePattern(text, { groups: true });
  const { scheme, kind, fields } = pattern;
  const [serial, field] = [fields.at(-1), grammarOf(kind).fields.at(-1)];
  // The short schemes hold as a number what the identity allows to be text. Anything else would never match.
  const numeric = scheme?.size !== undefined && scheme.size <= 96 && field?.syntax.test("A");
  if (!numeric || serial?.type !== "exact" || /^(0|[1-9]\d*)$/.test(serial.text)) return pattern;
  throw invalid(
    `${quote(text)} fits no tag: in ${scheme.name} the ${field?.name} is a number without leading zeros.`,
  );
}

export function epcFilter(text: string): Matcher {
  if (!/^urn:epc:(id)?pat:/i.test(text)) return compilePattern(text);
  const pattern = parseEpcPattern(text);
  if (hasX(pattern)) throw misplacedX(text);
  return matcherOf(pattern);
}

/** Names the group of a tag that matches: the pattern's text, with the tag's value for each X. */
export function epcGroupNamer(text: string, pattern: Pattern): (tag: Identified) => string | undefined {
  const matches = matcherOf(pattern);
  if (!hasX(pattern)) return (tag) => (matches(tag) ? text : undefined);
  const parts = partsOf(pattern);
  const body = splitUrn(text)?.body ?? "";
  const start = text.slice(0, -body.length);
  const written = splitFields(body, pattern.kind, pattern.filter !== undefined);
  return (tag) => {
    const values = matches(tag) && valuesOf(tag, pattern);
    if (!values) return undefined;
    return start + parts.map(({ type }, index) => (type === "group" ? values : written)[index]).join(".");
  };
}

function valuesOf({ hex, id }: Identified, { kind, scheme, filter, fields }: Pattern): string[] | undefined {
  if (isLink(id)) {
    // A '+' tag does not show where its company prefix ends, so the pattern must.
    const [prefix] = fields;
    if (prefix?.type !== "exact") return undefined;
    return attempt(() => identityOf(parseDigitalLink(id), prefix.text.length).fields.map(escapeField));
  }
  const values = attempt(() => splitFields(splitUrn(id)?.body ?? "", kind, false));
  return values && scheme && filter ? [String(filterOf(hex, scheme)), ...values] : values;
}

export function epcsOverlap(a: Pattern, b: Pattern): boolean {
  if (a.kind !== b.kind || (a.scheme && b.scheme && a.scheme !== b.scheme)) return false;
  return coincide(a.filter, b.filter) && a.fields.every((field, index) => coincide(field, b.fields[index]));
}

function coincide(a: FieldPattern | undefined, b: FieldPattern | undefined): boolean {
  if (a?.type === "exact" && b?.type === "exact") return a.text === b.text;
  if (a?.type === "range" && b?.type === "range") return a.low <= b.high && b.low <= a.high;
  if (a?.type === "range" && b?.type === "exact") return coincide(b, a);
  if (a?.type !== "exact" || b?.type !== "range") return true;
  return /^\d+$/.test(a.text) && b.low <= BigInt(a.text) && BigInt(a.text) <= b.high;
}
