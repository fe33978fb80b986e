// Rows of the table `fields`: quantities, sensor data and extensions, each under the name that queries use.

import { measurementOf } from "../../../epcis/vocabulary.ts";
import { expand, type Namespaces, namespacesIn } from "../../events/context.ts";
import { isPlainObject } from "../../events/formats.ts";
import type { EpcisEvent } from "../../events/schema.ts";
import type { StoredEvent } from "../part.ts";
import { keyOf, storable } from "./values.ts";

/** The objects that may have extensions, by the word that a query parameter puts before the field's name. */
const SCOPES = {
  "": (event) => [event],
  ILMD_: (event) => [event.ilmd],
  ERROR_DECLARATION_: (event) => [event.errorDeclaration],
  readPoint_: (event) => [event.readPoint],
  bizLocation_: (event) => [event.bizLocation],
  SENSORELEMENT_: (event) => event.sensorElementList,
  SENSORMETADATA_: (event) => event.sensorElementList?.map(({ sensorMetadata }) => sensorMetadata),
  SENSORREPORT_: (event) => event.sensorElementList?.flatMap(({ sensorReport }) => sensorReport),
} satisfies Record<string, (event: EpcisEvent) => (object | undefined)[] | undefined>;

const HOLDERS = Object.entries(SCOPES);
export const SCOPE_WORDS = Object.keys(SCOPES);

/** EPCIS 1.2 puts a # between a namespace and a name, and JSON-LD nothing, so it does not count. */
export function extensionName(scope: string, name: string): string {
  return storable(`${scope} ${name.replaceAll("#", "")}`);
}

/** A standard field's name, alone or for its values in one unit. */
export function standardName(field: string, unit?: string): string {
  return unit === undefined ? field : storable(`${field}_${unit}`);
}

/** The fields whose values are in the `uom` beside them. */
export const MEASURES = ["quantity", "value", "minValue", "maxValue", "meanValue", "sDev", "percValue"];

/** One spelling for the value of a standard sensor field. */
export function sensorValue(field: string, text: string): string {
  if (field === "hexBinaryValue") return text.toUpperCase();
  return ["type", "exception", "component"].includes(field) ? measurementOf(text) : text;
}

type Add = (name: string, value: unknown) => void;

export function fieldRows({ event, seq, context }: StoredEvent) {
  const rows = new Map<string, { name: string; value: string; seq: number }>();
  const add: Add = (name, given) => {
    const value = keyOf(given);
    rows.set(`${name}\n${value}`, { name, value, seq });
  };
  addStandardFields(event, add);

  let namespaces: Namespaces | undefined;
  function addExtension(scope: string, inner: string, name: string, value: unknown): void {
    namespaces ??= namespacesIn(event, context);
    // Under both names, so that a query may give the document's prefix or the namespace.
    const names = [name, expand(name, namespaces)].map((spelling) => extensionName(scope, spelling));
    const members = [value].flat(Number.POSITIVE_INFINITY as 1).map(literalOf);
    for (const member of members.length > 0 ? members : [null]) {
      for (const spelling of names) add(spelling, member);
      if (!isPlainObject(member)) continue;
      for (const [key, nested] of Object.entries(member)) addExtension(inner, inner, key, nested);
    }
  }
  for (const [scope, holders] of HOLDERS) {
    for (const holder of holders(event) ?? []) {
      for (const [name, value] of Object.entries(holder ?? {})) {
        if (name.includes(":")) addExtension(scope, `INNER_${scope}`, name, value);
      }
    }
  }
  return [...rows.values()];
}

function addStandardFields(event: EpcisEvent, add: Add): void {
  const holders: (Record<string, unknown> | undefined)[] = [
    event.quantityList,
    event.childQuantityList,
    event.inputQuantityList,
    event.outputQuantityList,
    SCOPES.SENSORMETADATA_(event),
    SCOPES.SENSORREPORT_(event),
  ].flatMap<Record<string, unknown> | undefined>((list) => list ?? []);
  for (const { epcClass: _, ...holder } of holders.filter((holder) => holder !== undefined)) {
    for (const [field, value] of Object.entries(holder)) {
      if (field.includes(":")) continue;
      add(field, typeof value === "string" ? sensorValue(field, value) : value);
      if (typeof holder.uom === "string" && MEASURES.includes(field))
        add(standardName(field, holder.uom), value);
    }
  }
}

/** JSON-LD may wrap a value to give it a type or a language. */
function literalOf(value: unknown): unknown {
  return isPlainObject(value) && "@value" in value ? value["@value"] : value;
}
