export const EPCIS_CONTEXT = "https://ref.gs1.org/standards/epcis/2.0.0/epcis-context.jsonld";

/** One member of a JSON-LD `@context`: the address of a context, which is never fetched, or its terms. */
export type ContextEntry = string | Record<string, unknown>;
