import { checkDigit, type Elements } from "./ais.ts";
import { checkedIdentity, grammarOf, type Identity, type Kind } from "./identities.ts";
import { invalid } from "./invalid.ts";
import { SCHEMES } from "./schemes.ts";

/** How the fields of an identity make up a GS1 key. Fields that no rule places follow the check digit. */
interface Key {
  readonly kind: Kind;
  readonly ai: string;
  /** The AI of the last field. */
  readonly qualifier?: string;
  /** The first digit of the reference goes in front of the company prefix. */
  readonly indicator?: true;
  readonly filler?: string;
}

/** Of those with the same AI, the finest comes first. */
const KEYS: readonly Key[] = [
  { kind: "sgtin", ai: "01", indicator: true, qualifier: "21" },
  { kind: "upui", ai: "01", indicator: true, qualifier: "235" },
  { kind: "lgtin", ai: "01", indicator: true, qualifier: "10" },
  { kind: "itip", ai: "8006", indicator: true, qualifier: "21" },
  { kind: "sscc", ai: "00", indicator: true },
  { kind: "grai", ai: "8003", filler: "0" },
  { kind: "giai", ai: "8004" },
  { kind: "cpi", ai: "8010", qualifier: "8011" },
  { kind: "gsrn", ai: "8018" },
  { kind: "gsrnp", ai: "8017" },
  { kind: "gdti", ai: "253" },
  { kind: "sgcn", ai: "255" },
  { kind: "sgln", ai: "414", qualifier: "254" },
  { kind: "pgln", ai: "417" },
  { kind: "ginc", ai: "401" },
  { kind: "gsin", ai: "402" },
];

/** The extension of an SGLN that has none. */
export const NO_EXTENSION = "0";

export function aiOf(kind: Kind): string | undefined {
  return KEYS.find((key) => key.kind === kind)?.ai;
}

/** Nothing for GID, USDOD and ADI, which are not GS1 keys. An empty last field gives the class. */
export function elementsOf({ kind, fields }: Identity): Elements | undefined {
  const key = KEYS.find((candidate) => candidate.kind === kind);
  if (!key) return undefined;
  const [prefix = "", reference = "", ...rest] = fields;
  const last = key.qualifier ? rest.pop() : undefined;
  const body = key.indicator ? reference.charAt(0) + prefix + reference.slice(1) : prefix + reference;
  const check = grammarOf(kind).digits ? checkDigit(body) : "";
  const elements = new Map([[key.ai, (key.filler ?? "") + body + check + rest.join("")]]);
  if (key.qualifier && last) elements.set(key.qualifier, last);
  return elements;
}

/** The kind of thing that checked elements name. Of several keys, the first that a tag can hold counts. */
export function kindOf(elements: Elements): Kind {
  return keyOf(elements).kind;
}

function keyOf(elements: Elements): Key {
  const keys = [...elements.keys()].flatMap((ai) => KEYS.filter((key) => key.ai === ai));
  const complete = keys.filter(
    ({ kind, qualifier }) => !qualifier || kind === "sgln" || elements.has(qualifier),
  );
  const key = complete.find(({ kind }) => SCHEMES.some((scheme) => scheme.kind === kind)) ?? complete[0];
  if (key) return key;
  if (keys[0])
    throw invalid(`(${keys[0].ai}) names a class of things; add a serial as (${keys[0].qualifier})`);
  throw invalid("it holds no GS1 key that has an EPC, such as (01) with (21), or (00)");
}

export function identityOf(elements: Elements, prefixLength: number | undefined): Identity {
  const { kind, ai, qualifier, indicator, filler = "" } = keyOf(elements);
  if (prefixLength === undefined) {
    throw invalid("a GS1 key does not show where its company prefix ends; give the company prefix length");
  }
  if (!Number.isInteger(prefixLength) || prefixLength < 6 || prefixLength > 12) {
    throw invalid(`the company prefix length ${prefixLength} must be from 6 to 12`);
  }
  const value = (elements.get(ai) ?? "").slice(filler.length);
  const { digits = value.length } = grammarOf(kind);
  const start = indicator ? 1 : 0;
  const end = start + prefixLength;
  const fields = [value.slice(start, end), value.slice(0, start) + value.slice(end, digits)];
  const rest = value.slice(digits + 1);
  if (kind === "itip") fields.push(rest.slice(0, 2), rest.slice(2));
  else if (rest !== "") fields.push(rest);
  if (qualifier) fields.push(elements.get(qualifier) ?? NO_EXTENSION);
  return checkedIdentity(kind, fields);
}
