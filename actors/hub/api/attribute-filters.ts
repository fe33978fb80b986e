// HASATTR_<field> and EQ_ATTR_<field>_<attribute>, which choose events by the master data of what they name.
import { expand, type Namespaces } from "../events/context.ts";
import { isUri, numberOf } from "../events/formats.ts";
import { among, hasAttribute, hasRow } from "../store/events/conditions.ts";
import { extensionName } from "../store/events/field-rows.ts";
import { CLASS_ROLES, EPC_ROLES } from "../store/events/rows.ts";
import { type Condition, joined } from "../store/sql.ts";
import type { FilterFor } from "./filters.ts";
import { wrong } from "./values.ts";

const COLUMNS = new Map([
  ["readPoint", "read_point"],
  ["bizLocation", "biz_location"],
  ["bizStep", "biz_step"],
  ["disposition", "disposition"],
]);

const roleOfKind = (kind: string) => ({ text: "role LIKE ?", values: [`${kind} %`] });

const ROLES = new Map<string, Condition>([
  ["epc", among("role", EPC_ROLES)],
  ["parentID", among("role", ["parent"])],
  ["epcClass", among("role", CLASS_ROLES)],
  ["bizTransaction", roleOfKind("transaction")],
  ["source", roleOfKind("source")],
  ["destination", roleOfKind("destination")],
]);

export function attributeFilter(name: string, namespaces: Namespaces): FilterFor | undefined {
  const [, having] = /^HASATTR_(.+)$/.exec(name) ?? [];
  if (having) return (names) => described(having, names, namespaces);
  // EPCIS 1.2 spells it EQATTR_.
  const [, field, attribute] = /^EQ_?ATTR_([^_]+)_(.+)$/.exec(name) ?? [];
  if (!field || !attribute) return undefined;
  return (values) => described(field, [attribute], namespaces, equalsAny(values));
}

function equalsAny(values: string[]): Condition {
  const numbers = values.map(numberOf).filter((number) => !Number.isNaN(number));
  const asText = among("text_value", values);
  return numbers.length > 0 ? joined("OR", [asText, among("number_value", numbers)]) : asText;
}

function described(
  field: string,
  attributes: string[],
  namespaces: Namespaces,
  values?: Condition,
): Condition {
  const names = attributes.flatMap((attribute) => spellingsOf(attribute, namespaces));
  const column = COLUMNS.get(field);
  if (column) return hasAttribute(`events.${column}`, names, values);
  const role = ROLES.get(field);
  if (role)
    return hasRow("identifiers", joined("AND", [role, hasAttribute("identifiers.identity", names, values)]));
  if (!isUri(field)) {
    throw wrong(field, `is not an extension, nor one of ${[...COLUMNS.keys(), ...ROLES.keys()].join(", ")}.`);
  }
  const named = among("fields.name", [extensionName("", expand(field, namespaces))]);
  // A URI's key in `fields` is its key in master data, after one letter.
  return hasRow("fields", joined("AND", [named, hasAttribute("substr(fields.value, 2)", names, values)]));
}

const STANDARD_ATTRIBUTE = /^(?:cbvmda:|urn:epcglobal:cbv:mda[:#])/;

/** Master data keeps an attribute's name as it was given. */
function spellingsOf(name: string, namespaces: Namespaces): string[] {
  if (!STANDARD_ATTRIBUTE.test(name)) return [name, expand(name, namespaces)];
  const starts = ["cbvmda:", "urn:epcglobal:cbv:mda:", "urn:epcglobal:cbv:mda#"];
  return starts.map((start) => name.replace(STANDARD_ATTRIBUTE, start));
}
