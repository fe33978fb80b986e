// The key under which an identifier is indexed. A URN and its Digital Link share one, and whatever an
// `idpat` pattern matches shares a prefix. Keys are stored, so a change here needs a migration.
import { createHash } from "node:crypto";
import { quote, ReadpointError } from "../../../drivers/errors.ts";
import { remembering } from "./remember.ts";

export interface Identity {
  /** Printable ASCII. For an EPC: its scheme, a space, and its components joined by dots. */
  key: string;
  /** The length of the company prefix, which a URN shows and a Digital Link does not. */
  companyDigits: number | null;
}

interface Scheme {
  components: number;
  /** The first two components are a company prefix and a reference, which together make a GS1 key. */
  gs1?: true;
  /** The reference opens with the digit that the GS1 key puts before the company prefix. */
  leadingDigit?: true;
  /** Captures from a Digital Link's path: any leading digit, the key without check digit, the other components. */
  link?: RegExp;
  /** What a Digital Link means by leaving the last component out. */
  absent?: string;
}

const QUALIFIERS = "(?:/(?:22|10)/[^/]+)*";
const link = (path: string) => new RegExp(`${path}/?$`);
const gs1 = (components: number, path: string, more?: Partial<Scheme>): Scheme => ({
  components,
  gs1: true,
  link: link(path),
  ...more,
});
const leading = { leadingDigit: true } as const;

const SCHEMES = new Map<string, Scheme>(
  Object.entries({
    sgtin: gs1(3, `/01/(\\d)(\\d{12})\\d(?:${QUALIFIERS}/21/([^/]+))?`, { ...leading, absent: "*" }),
    lgtin: gs1(3, "/01/(\\d)(\\d{12})\\d(?:/22/[^/]+)?/10/([^/]+)", leading),
    upui: gs1(3, "/01/(\\d)(\\d{12})\\d/235/([^/]+)", leading),
    itip: gs1(5, `/8006/(\\d)(\\d{12})\\d(\\d\\d)(\\d\\d)(?:${QUALIFIERS}/21/([^/]+))?`, {
      ...leading,
      absent: "*",
    }),
    sscc: gs1(2, "/00/(\\d)(\\d{16})\\d", leading),
    sgln: gs1(3, "/414/(\\d{12})\\d(?:/254/([^/]+))?", { absent: "0" }),
    pgln: gs1(2, "/417/(\\d{12})\\d"),
    grai: gs1(3, "/8003/0(\\d{12})\\d([^/]+)?", { absent: "*" }),
    giai: gs1(2, "/8004/([^/]+)"),
    gsrn: gs1(2, "/8018/(\\d{17})\\d"),
    gsrnp: gs1(2, "/8017/(\\d{17})\\d"),
    gdti: gs1(3, "/253/(\\d{12})\\d([^/]+)?", { absent: "*" }),
    sgcn: gs1(3, "/255/(\\d{12})\\d(\\d+)?", { absent: "*" }),
    cpi: gs1(3, "/8010/([^/]+)(?:/8011/(\\d+))?", { absent: "*" }),
    ginc: gs1(2, "/401/([^/]+)"),
    gsin: gs1(2, "/402/(\\d{16})\\d"),
    gid: { components: 3 },
    usdod: { components: 2 },
    adi: { components: 3 },
    bic: { components: 1 },
    imovn: { components: 1 },
  }),
);

/** Well under what PostgreSQL can put in an index. */
const LONGEST_KEY = 500;
const EPC_URN = /^urn:epc:(?:id|idpat|class):([a-z]+):(.+)$/;
const WEB_PATH = /^https?:\/\/[^/?#]*([^?#]*)/i;
const SHORT_GTIN = /(?<=\/01\/)(?:\d{8}|\d{12,13})(?=\/|$)/;

/** Any URI has an identity; one that is no EPC is its own key. */
export const identityOf = remembering((uri): Identity => {
  const identity = fromUrn(uri) ?? fromLink(uri) ?? { key: uri, companyDigits: null };
  return { ...identity, key: indexable(identity.key) };
});

/** Text of any length as a value that an index can hold. */
export function indexable(text: string): string {
  return text.length <= LONGEST_KEY ? text : `#${createHash("sha256").update(text).digest("hex")}`;
}

/** For an `idpat` with stars, the start of every key that it matches. Otherwise undefined. */
export function prefixOf(pattern: string): Identity | undefined {
  if (!pattern.startsWith("urn:epc:idpat:")) return undefined;
  const urn = splitUrn(pattern);
  const firstStar = urn?.parts.indexOf("*") ?? -1;
  if (urn && firstStar === -1) return undefined;
  if (!urn || urn.parts.slice(firstStar).some((part) => part !== "*")) {
    throw new ReadpointError(
      "invalid",
      `${quote(pattern)} is not an EPC pattern. Write one like urn:epc:idpat:sgtin:0614141.*.*, with every component and the stars last.`,
    );
  }
  if (firstStar === 0) return { key: `${urn.name} `, companyDigits: null };
  const { key, companyDigits } = identityFrom(urn.name, urn.scheme, urn.parts.slice(0, firstStar));
  const endsInsideGs1Key = urn.scheme.gs1 && firstStar === 1;
  return { key: endsInsideGs1Key ? key : `${key}.`, companyDigits };
}

function splitUrn(uri: string): { name: string; scheme: Scheme; parts: string[] } | undefined {
  const [, name = "", body = ""] = EPC_URN.exec(uri) ?? [];
  const scheme = SCHEMES.get(name);
  const parts = body.split(".");
  if (!scheme || parts.length < scheme.components) return undefined;
  // Only the last component may hold dots.
  const last = parts.splice(scheme.components - 1).join(".");
  return { name, scheme, parts: [...parts, last] };
}

function fromUrn(uri: string): Identity | undefined {
  const urn = splitUrn(uri);
  return urn && identityFrom(urn.name, urn.scheme, urn.parts);
}

function identityFrom(name: string, scheme: Scheme, parts: string[]): Identity {
  if (!scheme.gs1) return { key: keyOf(name, parts), companyDigits: null };
  const [company = "", reference = "", ...rest] = parts;
  // The leading digit goes last, so that all of a company's keys lie together.
  const tail = scheme.leadingDigit ? reference.slice(1) + reference.slice(0, 1) : reference;
  return { key: keyOf(name, [company + tail, ...rest]), companyDigits: company.length };
}

function fromLink(uri: string): Identity | undefined {
  const path = WEB_PATH.exec(uri)?.[1]?.replace(SHORT_GTIN, (gtin) => gtin.padStart(14, "0"));
  if (!path) return undefined;
  for (const [name, scheme] of SCHEMES) {
    const captures: (string | undefined)[] | undefined = scheme.link?.exec(path)?.slice(1);
    if (!captures) continue;
    const leadingDigit = scheme.leadingDigit ? captures.shift() : "";
    const [digits, ...rest] = captures.map((part) => part ?? scheme.absent ?? "");
    return { key: keyOf(name, [`${digits}${leadingDigit}`, ...rest]), companyDigits: null };
  }
  return undefined;
}

function keyOf(name: string, parts: string[]): string {
  // URNs and Digital Links escape different characters, so printable ones are all spelt out.
  const unescaped = parts
    .join(".")
    .replace(/%(2[1-9a-f]|[3-6][\da-f]|7[\da-e])/gi, (_, hex) =>
      String.fromCharCode(Number.parseInt(hex, 16)),
    );
  return `${name} ${unescaped}`;
}
