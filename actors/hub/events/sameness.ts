// When two captured events are one and the same. Given eventIDs come from this, so it must not change.
import { createHash } from "node:crypto";
import { type ContextEntry, namespacesIn, prefixesUsedIn } from "./context.ts";
import { sortedJson } from "./formats.ts";
import type { EpcisEvent } from "./schema.ts";

/** What an event says: its fields in any order, and the namespaces that it uses, wherever they are declared. */
export function contentOf(event: EpcisEvent, inherited?: ContextEntry[]): string {
  const { "@context": _context, eventID: _id, recordTime: _time, ...fields } = event;
  const namespaces = namespacesIn(event, inherited);
  const used = [...prefixesUsedIn(fields)].sort().map((prefix) => namespaces.get(prefix));
  return sortedJson([fields, used]);
}

/**
 * Gives IDs to the events of one document. They follow from the content, so a document that is sent again
 * repeats them, and an error declaration gets that of its event. Twins in a document are counted apart.
 */
export function eventIdsFor(inherited: ContextEntry[]): (event: EpcisEvent) => string {
  const seen = new Map<string, number>();
  return ({ errorDeclaration, ...event }) => {
    const content = contentOf(event, inherited);
    const twins = `${errorDeclaration ? "declared" : "original"} ${content}`;
    const earlier = seen.get(twins) ?? 0;
    seen.set(twins, earlier + 1);
    const hash = createHash("sha256").update(`${earlier} ${content}`).digest("hex");
    // A UUID of version 8, which is for contents of one's own choosing.
    return hash.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, "urn:uuid:$1-$2-8$3-a$4-$5");
  };
}
