// The parts that EPCIS 2.0 events are made of. Each message completes "<field> is <value>, but …".
import * as v from "valibot";
import { quote } from "../../../drivers/errors.ts";
import * as cbv from "../../epcis/vocabulary.ts";
import { instantOf, isPlainObject, isUri } from "./formats.ts";

export const text = v.string("it must be text");
export const number = v.number("it must be a number");
export const object = v.custom<Record<string, unknown>>(isPlainObject, "it must be an object");

function textThat(holds: (value: string) => boolean, rule: string): v.GenericSchema<string> {
  return v.custom<string>((value) => typeof value === "string" && holds(value), `it must be ${rule}`);
}

export function textLike(pattern: RegExp, rule: string): v.GenericSchema<string> {
  return textThat((value) => pattern.test(value), rule);
}

export const uri = textThat(isUri, "a URI");
export const time = textThat((value) => !Number.isNaN(instantOf(value)), "a time like 2026-03-01T12:00:00Z");
export const zoneOffset = textLike(/^[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00)$/, "an offset like +01:00");
export const action = v.picklist(["ADD", "OBSERVE", "DELETE"], "it must be ADD, OBSERVE or DELETE");

export function list<Item extends v.GenericSchema>(item: Item) {
  return v.array(item, "it must be a list");
}

function filled<Item>(items: v.GenericSchema<Item[]>): v.GenericSchema<Item[]> {
  return v.pipe(items, v.nonEmpty("it must not be empty"));
}

export function distinct<Item>(items: v.GenericSchema<Item[]>): v.GenericSchema<Item[]> {
  const hasNoRepeat = (values: Item[]) =>
    values.length < 2 || new Set(values.map((value) => JSON.stringify(value))).size === values.length;
  return v.pipe(items, v.check(hasNoRepeat, "it must not hold a value twice"));
}

/** Spelled out, because the inferred type names what valibot does not export, and declarations need names. */
type Fields<Entries extends v.ObjectEntries> = v.GenericSchema<
  v.InferOutput<v.ObjectSchema<Entries, string>>
>;

/** An object with these fields, and whichever others `allows` lets in. */
function record<Entries extends v.ObjectEntries>(
  entries: Entries,
  allows: (key: string) => boolean,
  remedy: string,
): Fields<Entries> {
  const strayKey = (value: object) =>
    Object.keys(value).find((key) => !Object.hasOwn(entries, key) && !allows(key));
  const known = v.check<Record<string, unknown>, v.ErrorMessage<v.CheckIssue<Record<string, unknown>>>>(
    (value) => strayKey(value) === undefined,
    ({ input }) => `it cannot have the field ${quote(strayKey(input))}. ${remedy}`,
  );
  const fields = v.object(entries, "it is required");
  const schema: v.GenericSchema = v.pipe(object, known, fields as v.GenericSchema<Record<string, unknown>>);
  return schema as Fields<Entries>;
}

export function extensible<Entries extends v.ObjectEntries>(entries: Entries): Fields<Entries> {
  return record(entries, isUri, "Name an extension like prefix:name");
}

export function open<Entries extends v.ObjectEntries>(entries: Entries): Fields<Entries> {
  return record(entries, () => true, "");
}

function closed<Entries extends v.ObjectEntries>(entries: Entries): Fields<Entries> {
  return record(entries, () => false, "Remove it");
}

const CBV_NAMESPACE = /^(?:urn:epcglobal:cbv|https?:\/\/ns\.gs1\.org\/cbv\/)/;
const WEB_VOCABULARY = /^https?:\/\/(?:www\.)?gs1\.org\/voc\//;

/** A standard word, or a URI outside the namespace whose terms JSON spells as words. */
function term(words: readonly string[], reserved = CBV_NAMESPACE): v.GenericSchema<string> {
  const [example] = words;
  return textThat(
    (value) => words.includes(value) || (isUri(value) && !reserved.test(value)),
    `a standard word such as ${example}, or a URI of your own`,
  );
}

export const bizStep = term(cbv.BIZ_STEPS);
export const disposition = term(cbv.DISPOSITIONS);
export const place = open({ id: uri });
export const ilmd = extensible({});

const contextPart = v.union([uri, object], "it must be a URI or an object");
export const context = v.union(
  [contextPart, distinct(list(contextPart))],
  "it must be a URI, an object or a list of those",
);

const dispositions = v.optional(filled(distinct(list(disposition))));
export const persistentDisposition = v.pipe(
  closed({ set: dispositions, unset: dispositions }),
  v.check(({ set, unset }) => Boolean(set ?? unset), "it needs set or unset"),
);

export const quantity = closed({
  epcClass: uri,
  quantity: v.optional(number),
  uom: v.optional(textLike(/^[A-Z\d]{2,3}$/, "a UN/CEFACT unit such as KGM")),
});

export const transaction = closed({ type: v.optional(term(cbv.TRANSACTION_TYPES)), bizTransaction: uri });
export const transactions = filled(list(transaction));
export const source = closed({ type: term(cbv.PARTY_TYPES), source: uri });
export const destination = closed({ type: term(cbv.PARTY_TYPES), destination: uri });

export const errorDeclaration = extensible({
  declarationTime: time,
  reason: v.optional(term(cbv.ERROR_REASONS)),
  correctiveEventIDs: v.optional(list(uri)),
});

const provenance = {
  time: v.optional(time),
  deviceID: v.optional(uri),
  deviceMetadata: v.optional(uri),
  rawData: v.optional(uri),
  dataProcessingMethod: v.optional(uri),
  bizRules: v.optional(uri),
};

const sensorReport = extensible({
  ...provenance,
  type: term(cbv.MEASUREMENTS, WEB_VOCABULARY),
  exception: v.optional(term(cbv.SENSOR_ALERTS, WEB_VOCABULARY)),
  component: v.optional(term(cbv.COMPONENTS)),
  microorganism: v.optional(uri),
  chemicalSubstance: v.optional(uri),
  coordinateReferenceSystem: v.optional(uri),
  uom: v.optional(text),
  value: v.optional(number),
  minValue: v.optional(number),
  maxValue: v.optional(number),
  meanValue: v.optional(number),
  sDev: v.optional(number),
  percRank: v.optional(number),
  percValue: v.optional(number),
  stringValue: v.optional(text),
  booleanValue: v.optional(v.boolean("it must be true or false")),
  hexBinaryValue: v.optional(textLike(/^[\da-f]+$/i, "hex digits")),
  uriValue: v.optional(uri),
});

export const sensorElement = extensible({
  sensorMetadata: v.optional(
    extensible({ ...provenance, startTime: v.optional(time), endTime: v.optional(time) }),
  ),
  sensorReport: filled(list(sensorReport)),
});
