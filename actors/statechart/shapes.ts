// Shapes that a chart's schemas are made of.
import * as v from "valibot";

/** A map from names to values. Unlike valibot's record, it keeps keys such as `__proto__`. */
export function dictionary<Value>(
  key: v.GenericSchema<string>,
  value: v.GenericSchema<unknown, Value>,
): v.GenericSchema<unknown, Record<string, Value>> {
  const record = v.record(key, value);
  const asMap = v.map(key, value);
  const run: (typeof record)["~run"] = (dataset, config) => {
    if (typeof dataset.value !== "object" || dataset.value === null) return record["~run"](dataset, config);
    const result = asMap["~run"]({ value: new Map(Object.entries(dataset.value)) }, config);
    const entries = result.value as Map<string, Value>;
    return { ...result, value: Object.fromEntries(entries) } as ReturnType<typeof run>;
  };
  return Object.assign(v.record(key, value), { keepsAllKeys: true, "~run": run });
}

/** A word or a map. Unlike a union, it lists every problem in the map. */
export function wordOrMap<Word, Mapped>(
  word: v.GenericSchema<unknown, Word>,
  map: v.GenericSchema<unknown, Mapped>,
): v.GenericSchema<unknown, Word | Mapped> {
  const both = v.union([word, map]);
  return v.lazy((input) => {
    if (input === undefined) return both;
    return typeof input === "string" ? word : map;
  });
}

const MOST_ITEMS = 64;

export function listOf<Item>(item: v.GenericSchema<unknown, Item>): v.GenericSchema<unknown, Item[]> {
  return v.pipe(v.array(item), v.nonEmpty(), v.maxLength(MOST_ITEMS));
}

/** Of a state or a context value. Dots are left to join names into paths. */
export const name = v.pipe(
  v.string(),
  v.regex(
    /^[\p{L}_][\p{L}\p{M}\p{N}_-]{0,63}$/u,
    "Use up to 64 letters, digits, _ and -, and start with a letter.",
  ),
);

export const LONGEST_TEXT = 4096;
export const text = v.pipe(v.string(), v.nonEmpty(), v.maxLength(LONGEST_TEXT));

export type Scalar = string | number | boolean | null;
export const scalar: v.GenericSchema<Scalar> = v.nullable(
  v.union([v.pipe(v.string(), v.maxLength(LONGEST_TEXT)), v.pipe(v.number(), v.finite()), v.boolean()]),
);

export function valuesBy<Value>(
  key: v.GenericSchema<string>,
  value: v.GenericSchema<unknown, Value>,
): v.GenericSchema<unknown, Record<string, Value>> {
  return v.pipe(dictionary(key, value), v.maxEntries(MOST_ITEMS));
}
