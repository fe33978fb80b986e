import * as v from "valibot";
import { quote } from "../../drivers/errors.ts";
import { checkKeys } from "./keys.ts";
import type { Path, Position } from "./problems.ts";
import {
  alternativesOf,
  choicesOf,
  isSecret,
  keysOf,
  type Schema,
  shapeOf,
  takesNull,
  unwrap,
} from "./schemas.ts";
import { entryOf, itemsOf, type Mapping, type Text, type Value } from "./values.ts";

/** A written value and what the schema expects of it. */
export interface Place {
  path: Path;
  value: Value;
  schema: Schema;
  secret: boolean;
}

/** What a conversion met on its way. */
export class Findings {
  readonly places = new Map<string, Place>();
  readonly complaints: { at: Position; path: Path; message: string }[] = [];

  add(at: Position, path: Path, message: string): void {
    this.complaints.push({ at, path, message });
  }

  /** The place at `path`, or the nearest one around it. */
  nearest(path: Path): Place | undefined {
    return (
      this.places.get(JSON.stringify(path)) ?? (path.length > 0 ? this.nearest(path.slice(0, -1)) : undefined)
    );
  }
}

const ANYTHING: Schema = v.unknown();
const NUMBER = /^([+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,2})?|0x[\da-f]+)$/i;
/** Nothing is lost in reading these as numbers, and they are too short to be an EPC. */
const PLAIN_NUMBER = /^(?=.{1,15}$)(0|-?[1-9]\d*|-?(0|[1-9]\d*)\.\d*[1-9])$/;
/** valibot leaves these out of a free map without a word. */
const DROPPED_KEYS = ["__proto__", "prototype", "constructor"];

/** Turns written text into what the schema at each place expects. What does not fit is left for it to refuse. */
export function convert(place: Place, findings: Findings): unknown {
  const { path, value, schema } = place;
  const here = { ...place, secret: place.secret || isSecret(schema) };
  findings.places.set(JSON.stringify(path), here);
  if (value.kind === "broken") return null;
  if (value.kind === "empty") {
    const free = unwrap(schema).type === "unknown" || takesNull(schema);
    if (!free)
      findings.add(
        value,
        path,
        'This has no value. Give it one, in quotes if it starts with "#", or remove it.',
      );
    return null;
  }
  const { type, item, items, rest } = unwrap(schema);
  if (type === "union") return convertUnion(here, findings);
  if (type === "variant" && value.kind === "map") return convertVariant(here, value, findings);
  if (value.kind === "list" && shapeOf(schema) === "map") return null; // valibot would take it for an object.
  if (value.kind === "list" || shapeOf(schema) === "list") {
    return itemsOf(value).map((each, index) => {
      const expected = item ?? items?.[index] ?? rest ?? ANYTHING;
      return convert({ ...here, path: [...path, index], value: each, schema: expected }, findings);
    });
  }
  return value.kind === "map" ? convertMap(here, value, findings) : convertText(value, schema);
}

function convertText(value: Text, schema: Schema): unknown {
  const word = value.text.trim().toLowerCase();
  switch (unwrap(schema).type) {
    case "number":
      return NUMBER.test(word) ? Number(word) : value.text;
    case "boolean":
      if (["true", "yes", "on"].includes(word)) return true;
      return ["false", "no", "off"].includes(word) ? false : value.text;
    case "unknown":
    case "any":
      return unprompted(value);
    default: {
      const choices = choicesOf(schema);
      if (choices.includes(value.text)) return value.text;
      return choices.find((choice) => String(choice).toLowerCase() === word) ?? value.text;
    }
  }
}

/** What text means where the schema would take a number, a boolean or text alike. */
function unprompted({ text, written, quoted }: Text): unknown {
  if (quoted || text !== written) return text;
  if (text === "true" || text === "false") return text === "true";
  return PLAIN_NUMBER.test(text) ? Number(text) : text;
}

function convertMap(place: Place, map: Mapping, findings: Findings): unknown {
  const { type, entries = {}, rest, value: each, keepsAllKeys } = unwrap(place.schema);
  const known = keysOf(place.schema);
  const checked = known ? checkKeys(map, known, "a setting here", place.path, findings) : map;
  findings.places.set(JSON.stringify(place.path), { ...place, value: checked });
  const pairs = checked.entries.map((entry) => {
    const { key, value } = entry;
    if (!known && !keepsAllKeys && type !== "unknown" && DROPPED_KEYS.includes(key)) {
      findings.add(entry, place.path, `${quote(key)} cannot be a key here. Choose another name.`);
    }
    const schema = (Object.hasOwn(entries, key) ? entries[key] : (each ?? rest)) ?? ANYTHING;
    return [key, convert({ ...place, path: [...place.path, key], value, schema }, findings)];
  });
  return Object.fromEntries(pairs);
}

function fits(place: Place): boolean {
  const trial = new Findings();
  return v.is(place.schema, convert(place, trial)) && trial.complaints.length === 0;
}

function convertUnion(place: Place, findings: Findings): unknown {
  const { value, schema } = place;
  if (value.kind === "text") {
    for (const reading of [unprompted(value), value.text]) if (v.is(unwrap(schema), reading)) return reading;
  }
  const branches = alternativesOf(schema).map((branch) => ({ ...place, schema: branch }));
  const chosen = branches.find(fits) ?? branches.find((branch) => shapeOf(branch.schema) === value.kind);
  const converted = chosen ? convert(chosen, findings) : null;
  findings.places.set(JSON.stringify(place.path), place);
  return converted;
}

function convertVariant(place: Place, map: Mapping, findings: Findings): unknown {
  const key = String(unwrap(place.schema).key);
  const { entries } = checkKeys(map, keysOf(place.schema) ?? [key], "", place.path, new Findings());
  const value = entryOf({ ...map, entries }, key)?.value;
  const branches = alternativesOf(place.schema);
  const tagOf = (branch: Schema) => branch.entries?.[key] ?? ANYTHING;
  const chosen = branches.find((branch) =>
    value ? fits({ ...place, value, schema: tagOf(branch) }) : v.is(tagOf(branch), undefined),
  );
  if (chosen) return convert({ ...place, schema: chosen }, findings);
  // Which settings belong here depends on this one, so it alone is judged.
  const schema = v.union(branches.map(tagOf));
  findings.places.set(JSON.stringify(place.path), { ...place, schema: v.object({ [key]: schema }) });
  return value ? { [key]: convert({ ...place, path: [...place.path, key], value, schema }, findings) } : {};
}
