// JSON-LD contexts, as far as prefixes go. A context that is only named by its address is never fetched.
import { isDeepStrictEqual } from "node:util";
import { isPlainObject, sortedJson } from "./formats.ts";
import type { EpcisEvent } from "./schema.ts";

export const EPCIS_CONTEXT = "https://ref.gs1.org/standards/epcis/2.0.0/epcis-context.jsonld";

/** One member of a `@context`: the address of a context, or its terms. */
export type ContextEntry = string | Record<string, unknown>;

/** Namespaces by their prefixes. */
export type Namespaces = ReadonlyMap<string, string>;

const STANDARD_CONTEXT =
  /^https?:\/\/(?:ref\.gs1\.org\/standards\/epcis(?:\/2\.0\.\d)?|gs1\.github\.io\/EPCIS)\/epcis-context\.jsonld$/;

/** Those of the standard context's prefixes that extensions use. */
const STANDARD_NAMESPACES: Namespaces = new Map([
  ["cbvmda", "urn:epcglobal:cbv:mda:"],
  ["gs1", "https://gs1.org/voc/"],
  ["rdfs", "http://www.w3.org/2000/01/rdf-schema#"],
  ["dcterms", "http://purl.org/dc/terms/"],
]);

/** A namespace is repeated in the name of every field that uses it, so a longer one is kept but not applied. */
const LONGEST_NAMESPACE = 500;

/** What a `@context` adds to the standard's. */
export function ownEntries(context: ContextEntry | ContextEntry[] = []): ContextEntry[] {
  return [context].flat().filter((entry) => typeof entry !== "string" || !STANDARD_CONTEXT.test(entry));
}

export function namespacesOf(entries: readonly ContextEntry[], outer = STANDARD_NAMESPACES): Namespaces {
  if (entries.length === 0) return outer;
  const namespaces = new Map(outer);
  for (const [term, definition] of entries.filter(isPlainObject).flatMap(Object.entries)) {
    const namespace = isPlainObject(definition) ? definition["@id"] : definition;
    if (typeof namespace === "string" && namespace.length <= LONGEST_NAMESPACE)
      namespaces.set(term, namespace);
  }
  return namespaces;
}

/** A document's context may be long, and all its events share it. */
const documentNamespaces = new WeakMap<readonly ContextEntry[], Namespaces>();

/** The namespaces in force inside an event that inherits these entries from its document. */
export function namespacesIn(event: EpcisEvent, inherited: readonly ContextEntry[] = []): Namespaces {
  const outer = documentNamespaces.get(inherited) ?? namespacesOf(inherited);
  documentNamespaces.set(inherited, outer);
  return namespacesOf(ownEntries(event["@context"]), outer);
}

/** `prefix:name` as a full URI, if the prefix is declared. */
export function expand(name: string, namespaces: Namespaces): string {
  const colon = name.indexOf(":");
  const namespace = colon > 0 ? namespaces.get(name.slice(0, colon)) : undefined;
  return namespace === undefined ? name : namespace + name.slice(colon + 1);
}

/** Whatever stands before the colon at the start of a key or a value. */
export function prefixesUsedIn(event: object): Set<string> {
  return new Set(JSON.stringify(event).match(/(?<=")[\w.-]+(?=:(?!\/\/))/g));
}

export interface Inheriting {
  event: EpcisEvent;
  inherited: ContextEntry[];
}

/**
 * Puts events from many documents under one `@context`. An event's inherited entries go there unless they
 * could change the meaning of another event; then the event carries them itself.
 */
export function underOneContext(members: Inheriting[]): { events: EpcisEvent[]; context: ContextEntry[] } {
  const contexts = new Set(members.map(({ inherited }) => inherited));
  if (contexts.size <= 1) {
    return { events: members.map(({ event }) => event), context: members[0]?.inherited ?? [] };
  }

  // A prefix that some event uses without declaring it must stay undeclared.
  const taken = new Map<string, unknown>();
  for (const { event, inherited } of members) {
    const declared = termsOf([...inherited, ...ownEntries(event["@context"])]);
    for (const prefix of prefixesUsedIn(event)) if (!declared.has(prefix)) taken.set(prefix, undefined);
  }

  const shared = new Set<ContextEntry[]>();
  for (const entries of contexts) {
    const terms = [...termsOf(entries)];
    const fits = ([term, definition]: [string, unknown]) =>
      !term.startsWith("@") && (!taken.has(term) || isDeepStrictEqual(taken.get(term), definition));
    if (!entries.every(isPlainObject) || !terms.every(fits)) continue;
    for (const [term, definition] of terms) taken.set(term, definition);
    shared.add(entries);
  }

  const events = members.map(({ event, inherited }) => {
    if (shared.has(inherited)) return event;
    return { ...event, "@context": distinct([...inherited, ...[event["@context"] ?? []].flat()]) };
  });
  return { events, context: distinct([...shared].flat()) };
}

function termsOf(entries: readonly ContextEntry[]): Map<string, unknown> {
  return new Map(entries.filter(isPlainObject).flatMap(Object.entries));
}

/** Keeps the last of equal entries, since a later one overrides those before it. */
function distinct(entries: ContextEntry[]): ContextEntry[] {
  const byText = new Map<string, ContextEntry>();
  for (const entry of entries) {
    const text = sortedJson(entry);
    byText.delete(text);
    byText.set(text, entry);
  }
  return [...byText.values()];
}
