import * as v from "valibot";
import { quote } from "../../../drivers/errors.ts";
import * as field from "./fields.ts";
import { isJson, isPlainObject, isUri } from "./formats.ts";

export const DEEPEST_NESTING = 32;

const uris = v.optional(field.list(field.uri));
const distinctUris = v.optional(field.distinct(field.list(field.uri)));
const quantities = v.optional(field.list(field.quantity));

const common = {
  "@context": v.optional(field.context),
  eventID: v.optional(field.uri),
  eventTime: field.time,
  eventTimeZoneOffset: field.zoneOffset,
  recordTime: v.optional(field.time),
  certificationInfo: v.optional(v.union([field.uri, field.list(field.uri)], "it must be one or more URIs")),
  errorDeclaration: v.optional(field.errorDeclaration),
  bizStep: v.optional(field.bizStep),
  disposition: v.optional(field.disposition),
  // Version 2.0.0 of GS1's schema allows it on all five types, and its working copy on two.
  persistentDisposition: v.optional(field.persistentDisposition),
  readPoint: v.optional(field.place),
  bizLocation: v.optional(field.place),
  bizTransactionList: v.optional(field.list(field.transaction)),
  sourceList: v.optional(field.list(field.source)),
  destinationList: v.optional(field.list(field.destination)),
  sensorElementList: v.optional(field.list(field.sensorElement)),
};

const ilmd = v.optional(field.ilmd);

const children = { action: field.action, childEPCs: uris, childQuantityList: quantities };

const transformed = {
  transformationID: v.optional(field.uri),
  inputEPCList: distinctUris,
  inputQuantityList: quantities,
  outputEPCList: distinctUris,
  outputQuantityList: quantities,
};

function hasAny(...lists: (readonly unknown[] | undefined)[]): boolean {
  return lists.some((list) => list !== undefined && list.length > 0);
}

const NEEDS_CHILDREN = "it needs childEPCs or childQuantityList unless its action is DELETE";

function namesChildren(event: v.InferOutput<v.ObjectSchema<typeof children, undefined>>): boolean {
  return event.action === "DELETE" || hasAny(event.childEPCs, event.childQuantityList);
}

const SCHEMAS = {
  ObjectEvent: v.pipe(
    field.extensible({
      ...common,
      ilmd,
      type: v.literal("ObjectEvent"),
      action: field.action,
      epcList: distinctUris,
      quantityList: quantities,
    }),
    v.check(
      ({ epcList, quantityList, sensorElementList, readPoint }) =>
        epcList !== undefined || hasAny(quantityList, readPoint && sensorElementList),
      "it needs epcList, quantityList, or sensorElementList with readPoint",
    ),
    v.check(({ ilmd, action }) => !ilmd || action === "ADD", "it can have ilmd only with the action ADD"),
  ),

  AggregationEvent: v.pipe(
    field.extensible({
      ...common,
      ...children,
      type: v.literal("AggregationEvent"),
      parentID: v.optional(field.uri),
    }),
    v.check((event) => namesChildren(event), NEEDS_CHILDREN),
  ),

  AssociationEvent: v.pipe(
    field.extensible({ ...common, ...children, type: v.literal("AssociationEvent"), parentID: field.uri }),
    v.check((event) => namesChildren(event), NEEDS_CHILDREN),
  ),

  TransactionEvent: v.pipe(
    field.extensible({
      ...common,
      type: v.literal("TransactionEvent"),
      action: field.action,
      bizTransactionList: field.transactions,
      parentID: v.optional(field.uri),
      epcList: uris,
      quantityList: quantities,
    }),
    v.check(
      ({ action, epcList, quantityList }) =>
        action === "DELETE" || epcList !== undefined || hasAny(quantityList),
      "it needs epcList or quantityList unless its action is DELETE",
    ),
  ),

  TransformationEvent: v.pipe(
    field.extensible({
      ...common,
      ilmd,
      type: v.literal("TransformationEvent"),
      ...transformed,
    }),
    v.check((event) => {
      const inputs = hasAny(event.inputEPCList, event.inputQuantityList);
      const outputs = hasAny(event.outputEPCList, event.outputQuantityList);
      return event.transformationID === undefined ? inputs && outputs : inputs || outputs;
    }, "it needs inputs and outputs, or one of them and a transformationID"),
  ),
};

/** A type of a user's own may have any fields, but those with standard names must be what the standard says. */
const OWN_TYPE = field.open({
  ...common,
  ...children,
  ...transformed,
  ilmd,
  action: v.optional(field.action),
  parentID: v.optional(field.uri),
  epcList: uris,
  quantityList: quantities,
});

export type EventType = keyof typeof SCHEMAS;
export const EVENT_TYPES = Object.keys(SCHEMAS) as EventType[];

type Fields<Type extends EventType> = Omit<v.InferOutput<(typeof SCHEMAS)[Type]>, "type">;

/** An event of one of the five types, or of one named by a URI. Its extensions are there too, under names that no type can know. */
export type EpcisEvent = { type: EventType | `${string}:${string}`; eventTime: string } & Partial<
  Fields<"ObjectEvent"> & Fields<"AggregationEvent"> & Fields<"TransformationEvent">
>;

export type Verdict = { event: EpcisEvent } | { problem: string };

/** Judges one event by EPCIS 2.0. A good one is handed back untouched. */
export function checkEvent(value: unknown): Verdict {
  if (!isJson(value, DEEPEST_NESTING)) {
    return { problem: `The event must be plain JSON, nested at most ${DEEPEST_NESTING} deep.` };
  }
  if (!isPlainObject(value)) return { problem: `The event is ${quote(value)}, but it must be an object.` };
  const type = EVENT_TYPES.find((name) => name === value.type);
  if (!type && !(typeof value.type === "string" && isUri(value.type))) {
    const remedy = `it must be one of ${EVENT_TYPES.join(", ")}, or a URI of your own`;
    return { problem: `type is ${shown(value.type)}, but ${remedy}.` };
  }
  const problem = problemIn(type ? SCHEMAS[type] : OWN_TYPE, value);
  return problem ? { problem } : { event: value as EpcisEvent };
}

/** The first fault of an event or a document, as a sentence. */
export function problemIn(schema: v.GenericSchema, value: Record<string, unknown>): string | undefined {
  const [issue] = v.safeParse(schema, value, { abortEarly: true }).issues ?? [];
  if (!issue) return undefined;
  const path = v.getDotPath(issue);
  const subject = path ? `${path} is ${shown(issue.input)}` : `The type is ${shown(value.type)}`;
  return `${subject}, but ${issue.message}.`;
}

export function shown(value: unknown): string {
  return value === undefined ? "missing" : quote(value);
}
