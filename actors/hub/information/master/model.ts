import * as v from "valibot";
import { about } from "../../../kit/settings.ts";
import { identifier, paging, text } from "../fields.ts";

/** Each kind of record, with its fields that name a record of some kind. */
const REFERENCES = {
  products: { manufacturer: "organizations" },
  units: { product: "products", containerType: "container-types" },
  organizations: {},
  sensors: { location: "locations" },
  locations: { parent: "locations", organization: "organizations" },
  "container-types": {},
} as const;

export type Kind = keyof typeof REFERENCES;
export const KINDS = Object.keys(REFERENCES) as Kind[];

export type Reference = { [K in Kind]: keyof (typeof REFERENCES)[K] }[Kind];
export type AttributeValue = string | number | boolean;

type Fields<Names extends PropertyKey> = { name?: string; attributes?: Record<string, AttributeValue> } & {
  [Name in Names]?: string;
};

/** What can be said about something of a kind. */
export type MasterFields<K extends Kind> = Fields<keyof (typeof REFERENCES)[K]>;
export type MasterRecord<K extends Kind> = MasterFields<K> & { id: string };
/** A record of whichever kind. */
export type Entry = Fields<Reference> & { id: string };

export function referencesOf(kind: Kind): [field: Reference, target: Kind][] {
  return Object.entries(REFERENCES[kind]) as [Reference, Kind][];
}

export function fieldsOf(kind: Kind): ("id" | "name" | Reference)[] {
  return ["id", "name", ...referencesOf(kind).map(([field]) => field)];
}

const MOST_ATTRIBUTES = 100;
/** A schema's record would drop these without a word. */
const UNSAFE_NAMES = ["__proto__", "prototype", "constructor"];

const attributeName = v.pipe(text(200), v.nonEmpty("it is empty."));
const attributeValue = v.lazy(
  (value): v.GenericSchema<AttributeValue> =>
    typeof value === "string"
      ? text(2000)
      : v.union(
          [v.string(), v.pipe(v.number(), v.finite()), v.boolean()],
          "give text, a number, true or false.",
        ),
);

function attributesOf(kind: Kind) {
  const taken = [...fieldsOf(kind), ...UNSAFE_NAMES];
  // A search ignores capitals, so names must differ in more than those.
  const namesDiffer = (value: unknown) => {
    const names = [...taken, ...Object.keys(Object(value))].map((name) => name.toLowerCase());
    return new Set(names).size === names.length;
  };
  return v.pipe(
    v.custom<Record<string, unknown>>(
      (value) => typeof value === "object" && !Array.isArray(value) && namesDiffer(value),
      `give an object whose names differ in more than capitals, and name no attribute ${taken.join(", ")}.`,
    ),
    v.record(attributeName, attributeValue),
    v.maxEntries(MOST_ATTRIBUTES, `a record has at most ${MOST_ATTRIBUTES}. Remove some.`),
  );
}

/** With `id` optional, this is the body of an update, whose path names the record. */
export function recordSchema(kind: Kind, id: v.GenericSchema = identifier): v.GenericSchema<Entry> {
  const references = referencesOf(kind).map(([field, target]) => [
    field,
    about(`The id of one of the ${target}.`, v.optional(identifier)),
  ]);
  const schema: v.GenericSchema = v.strictObject({
    id,
    name: v.optional(text(2000)),
    ...Object.fromEntries(references),
    attributes: about("Your own: text, numbers, true or false.", v.optional(attributesOf(kind))),
  });
  return schema as v.GenericSchema<Entry>;
}

const OPERATORS = ["eq", "ne", "lt", "le", "gt", "ge", "in", "startsWith", "exists"] as const;

const condition = v.pipe(
  v.strictObject({
    attribute: about("A field of the record, or one of its attributes.", attributeName),
    op: v.optional(v.picklist(OPERATORS, `it must be one of ${OPERATORS.join(", ")}.`), "eq"),
    value: v.union([attributeValue, v.pipe(v.array(attributeValue), v.nonEmpty(), v.maxLength(100))]),
  }),
  v.check(({ op, value }) => Array.isArray(value) === (op === "in"), "in takes a list, and only in does."),
  v.check(({ op, value }) => op !== "exists" || typeof value === "boolean", "exists takes true or false."),
  v.check(({ op, value }) => op !== "startsWith" || typeof value === "string", "startsWith takes text."),
);

export type Criterion = v.InferOutput<typeof condition>;

export const search = v.strictObject({
  where: about("All must hold.", v.optional(v.pipe(v.array(condition), v.maxLength(20)), [])),
  ...paging,
});

export const importOptions = v.strictObject({
  text: about(
    "Columns to keep as text whatever they look like, separated by commas.",
    v.optional(text(2000)),
  ),
  decimal: about("What stands before a number's fraction.", v.optional(v.picklist(["point", "comma"]))),
  dates: about("The order in dates like 01/02/2026.", v.optional(v.picklist(["dmy", "mdy"]))),
});

export type ImportOptions = v.InferOutput<typeof importOptions>;

export const imported = v.object({ created: v.number(), updated: v.number() });
export type Imported = v.InferOutput<typeof imported>;
