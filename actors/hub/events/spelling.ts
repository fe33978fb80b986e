// Other spellings of an event's identifiers and words, for clients that ask for them.
import { canonicalKey, convertEpc } from "../../../drivers/epc/index.ts";
import { isPlainObject } from "./formats.ts";
import { identityOf } from "./identity.ts";
import type { EpcisEvent } from "./schema.ts";

/** Respells the text of a standard field, which `path` names, such as `quantityList.epcClass`. */
export type Respell = (text: string, path: string) => string;

/** Extensions are their owners' business, and stay as they are. */
export function respelt(event: EpcisEvent, respell: Respell): EpcisEvent {
  function visit(value: unknown, path: string): unknown {
    if (typeof value === "string") return respell(value, path);
    // Two spellings of one thing may become equal, and some lists must not hold a value twice.
    if (Array.isArray(value)) return [...new Set(value.map((member) => visit(member, path)))];
    if (!isPlainObject(value)) return value;
    const entries = Object.entries(value).map(([name, member]) =>
      /[:@]/.test(name) ? [name, member] : [name, visit(member, path ? `${path}.${name}` : name)],
    );
    return Object.fromEntries(entries);
  }
  return visit(event, "") as EpcisEvent;
}

const HOLDS_EPC =
  /(?:^|\.)(?:epcList|childEPCs|parentID|(?:in|out)putEPCList|epcClass|id|source|destination|bizTransaction|deviceID|transformationID)$/;

export function holdsEpc(path: string): boolean {
  return HOLDS_EPC.test(path);
}

/** What has no Digital Link, such as a GID, stays as it is. */
export function asDigitalLink(uri: string): string {
  const link = uri.startsWith("urn:epc:") ? canonicalKey(uri) : uri;
  return link.startsWith("https:") ? link : uri;
}

const SHORTEST_COMPANY = 6;
const LONGEST_COMPANY = 12;

/** The company prefixes that a Digital Link could have. It does not show where its own ends. */
export function possibleCompanies(uri: string): string[] {
  const digits = uri.startsWith("http") ? (/^[a-z]+ (\d+)/.exec(identityOf(uri).key)?.[1] ?? "") : "";
  const companies: string[] = [];
  for (let length = SHORTEST_COMPANY; length <= Math.min(LONGEST_COMPANY, digits.length); length++) {
    companies.push(digits.slice(0, length));
  }
  return companies;
}

/** A Digital Link stays as it is unless exactly one of the known company prefixes fits it. */
export function asUrn(uri: string, known: ReadonlySet<string>): string {
  const [company, rival] = possibleCompanies(uri).filter((prefix) => known.has(prefix));
  if (company === undefined || rival !== undefined) return uri;
  const urnOf = (link: string) => convertEpc(link, "id", { companyPrefixLength: company.length });
  const link = canonicalKey(uri);
  try {
    if (!/\/01\/\d{14}$/.test(link)) return urnOf(link);
    // A GTIN alone names a class, which URNs write as a pattern.
    return urnOf(`${link}/21/1`).replace(":id:", ":idpat:").replace(/1$/, "*");
  } catch {
    // It only looked like a Digital Link, or its key has no URN.
    return uri;
  }
}

const WORD_KINDS = new Map(
  Object.entries({
    bizStep: "BizStep",
    disposition: "Disp",
    "persistentDisposition.set": "Disp",
    "persistentDisposition.unset": "Disp",
    "bizTransactionList.type": "BTT",
    "sourceList.type": "SDT",
    "destinationList.type": "SDT",
    "errorDeclaration.reason": "ER",
  }),
);

export const asWebUri: Respell = (text, path) => {
  const kind = WORD_KINDS.get(path);
  return kind && !text.includes(":") ? `https://ref.gs1.org/cbv/${kind}-${text}` : text;
};
