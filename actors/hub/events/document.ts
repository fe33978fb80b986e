import * as v from "valibot";
import { type ContextEntry, ownEntries } from "./context.ts";
import * as field from "./fields.ts";
import { isJson, isPlainObject } from "./formats.ts";
import { DEEPEST_NESTING, problemIn, shown } from "./schema.ts";

const attribute = field.open({
  id: field.uri,
  attribute: v.optional(
    v.union([field.number, field.text, field.object], "it must be a number, text or an object"),
  ),
});

const element = field.open({
  id: field.uri,
  attributes: v.optional(field.list(attribute)),
  children: v.optional(field.list(field.uri)),
});

const vocabulary = field.open({ type: field.uri, vocabularyElementList: v.optional(field.list(element)) });
export type Vocabulary = v.InferOutput<typeof vocabulary>;

const vocabularyList = v.optional(field.list(vocabulary));
// Events are judged one by one, so that the good ones of a document can be kept.
const eventList = v.custom<unknown[]>(Array.isArray, "it must be a list");
const version = field.textLike(/^\d+(?:\.\d+)*$/, 'a version like "2.0"');
const common = { "@context": field.context, id: v.optional(field.uri) };

const SCHEMAS = {
  EPCISDocument: field.extensible({
    ...common,
    type: v.literal("EPCISDocument"),
    schemaVersion: version,
    creationDate: field.time,
    instanceIdentifier: v.optional(field.text),
    sender: v.optional(field.text),
    receiver: v.optional(field.text),
    epcisHeader: v.optional(
      field.extensible({ epcisMasterData: v.optional(field.open({ vocabularyList })) }),
    ),
    epcisBody: field.open({ eventList }),
  }),

  EPCISQueryDocument: field.extensible({
    ...common,
    type: v.literal("EPCISQueryDocument"),
    schemaVersion: v.optional(version),
    creationDate: v.optional(field.time),
    epcisBody: field.extensible({
      queryResults: field.extensible({
        queryName: field.text,
        subscriptionID: v.optional(field.text),
        resultsBody: field.extensible({ eventList, vocabularyList }),
      }),
    }),
  }),
};

type Document = v.InferOutput<(typeof SCHEMAS)[keyof typeof SCHEMAS]>;

export interface Contents {
  context: ContextEntry[];
  /** Not yet checked. */
  events: unknown[];
  vocabularies: Vocabulary[];
}

/** Judges all of a document but its events. */
export function checkDocument(value: unknown): Contents | { problem: string } {
  if (!isPlainObject(value)) return { problem: "The body must be a JSON object of the type EPCISDocument." };
  if (value.type !== "EPCISDocument" && value.type !== "EPCISQueryDocument") {
    const remedy = "it must be EPCISDocument or EPCISQueryDocument. A single event goes to /epcis/events.";
    return { problem: `type is ${shown(value.type)}, but ${remedy}` };
  }
  if (!isJson(value, 2 * DEEPEST_NESTING)) {
    return {
      problem: `The document must hold finite numbers only, and events nested at most ${DEEPEST_NESTING} deep.`,
    };
  }
  const problem = problemIn(SCHEMAS[value.type], value);
  return problem ? { problem } : contentsOf(value as Document);
}

function contentsOf(document: Document): Contents {
  const { eventList, vocabularyList = [] } =
    document.type === "EPCISDocument"
      ? {
          eventList: document.epcisBody.eventList,
          vocabularyList: document.epcisHeader?.epcisMasterData?.vocabularyList,
        }
      : document.epcisBody.queryResults.resultsBody;
  return { context: ownEntries(document["@context"]), events: eventList, vocabularies: vocabularyList };
}
