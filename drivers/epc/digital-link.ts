import { quote } from "../errors.ts";
import { addElement, type Elements, isAi } from "./ais.ts";
import { attempt, invalid } from "./invalid.ts";
import { aiOf, kindOf, NO_EXTENSION } from "./keys.ts";
import { percentEscape } from "./urn.ts";

export const CANONICAL_HOST = "https://id.gs1.org";

/** The keys that can open a path, each with the qualifiers that may follow it, coarsest first. */
const QUALIFIERS = new Map<string, string[]>([
  ["01", ["22", "10", "235", "21"]],
  ["8006", ["22", "10", "21"]],
  ["8010", ["8011"]],
  ["414", ["254"]],
  ["8017", ["8019"]],
  ["8018", ["8019"]],
  ...["00", "253", "255", "401", "402", "417", "8003", "8004", "8013"].map((ai): [string, string[]] => [
    ai,
    [],
  ]),
]);

/** Names that early versions of the standard allowed in place of numbers. */
const SHORT_NAMES = new Map(
  Object.entries({
    gtin: "01",
    itip: "8006",
    cpv: "22",
    lot: "10",
    ser: "21",
    sscc: "00",
    gln: "414",
    glnx: "254",
    grai: "8003",
    giai: "8004",
    gsrn: "8018",
    gsrnp: "8017",
    gdti: "253",
    gcn: "255",
    cpid: "8010",
    cpsn: "8011",
    exp: "17",
  }),
);

const escapeValue = (value: string) => value.replace(/[^\w.-]/g, percentEscape);

function unescapeValue(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw invalid(`${quote(text)} has a broken escape; write a percent sign as %25`);
  }
}

/** The AIs of the path: the key, then those of its qualifiers that are there. */
function pathOf(elements: Elements): [string, ...string[]] {
  const key = attempt(() => aiOf(kindOf(elements))) ?? [...elements.keys()].find((ai) => QUALIFIERS.has(ai));
  if (key === undefined) throw invalid("it holds no GS1 key, such as (01) or (00)");
  return [key, ...(QUALIFIERS.get(key) ?? []).filter((ai) => elements.has(ai))];
}

function link(elements: Elements, path: string[]): string {
  const named = path.filter((ai) => ai !== "254" || elements.get(ai) !== NO_EXTENSION);
  return [CANONICAL_HOST, ...named.flatMap((ai) => [ai, escapeValue(elements.get(ai) ?? "")])].join("/");
}

export function digitalLink(elements: Elements): string {
  const path = pathOf(elements);
  const query = [...elements]
    .filter(([ai]) => !path.includes(ai))
    .map(([ai, value]) => `${ai}=${escapeValue(value)}`);
  return link(elements, path) + (query.length > 0 ? `?${query.join("&")}` : "");
}

/** The key and its finest qualifier, without attributes: one spelling for one thing. */
export function canonicalLink(elements: Elements): string {
  const [key, ...qualifiers] = pathOf(elements);
  // (8019) numbers the visits of one service relation, so it is no part of the identity.
  return link(elements, [key, ...qualifiers.filter((ai) => ai !== "8019").slice(-1)]);
}

export const isLink = (text: string) => /^https?:\/\//i.test(text);

/** Any host, and any path in front of the key. Query parameters that are not AIs are passed over. */
export function parseDigitalLink(text: string): Elements {
  const [, path = "", query = ""] = /^[^/]*\/\/[^/?#]*([^?#]*)(?:\?([^#]*))?/.exec(text) ?? [];
  const elements = new Map<string, string>();
  for (const [ai, escaped] of pathPairs(path.replace(/\/$/, "").split("/"))) {
    const value = unescapeValue(escaped);
    addElement(
      elements,
      ai,
      ai === "01" && /^(\d{8}|\d{12,13})$/.test(value) ? value.padStart(14, "0") : value,
    );
  }
  for (const parameter of query.split(/[&;]/)) {
    const [name = "", ...value] = parameter.split("=");
    const ai = SHORT_NAMES.get(name) ?? name;
    if (isAi(ai)) addElement(elements, ai, unescapeValue(value.join("=")));
  }
  return elements;
}

/** Takes pairs from the end of the path until it comes to a key. */
function pathPairs(segments: string[]): [string, string][] {
  const pairs: [string, string][] = [];
  for (let at = segments.length - 2; at >= 0; at -= 2) {
    const [name = "", value = ""] = segments.slice(at, at + 2);
    const ai = SHORT_NAMES.get(name) ?? name;
    const qualifiers = QUALIFIERS.get(ai);
    if (qualifiers) {
      const stray = pairs.find(([qualifier]) => !qualifiers.includes(qualifier));
      if (stray) throw invalid(`${quote(stray[0])} cannot follow ${ai} in the path of a Digital Link`);
      return [[ai, value], ...pairs];
    }
    pairs.unshift([ai, value]);
  }
  throw invalid("its path does not end in a GS1 key, such as /01/09506000134352/21/7");
}
