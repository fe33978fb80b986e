// The query parameters that choose events.

import { termOf } from "../../epcis/vocabulary.ts";
import { expand, type Namespaces } from "../events/context.ts";
import { instantOf, isUri, numberOf } from "../events/formats.ts";
import { identityOf, indexable } from "../events/identity.ts";
import {
  among,
  during,
  type Filter,
  fieldEquals,
  fieldWithin,
  holdsAny,
  indexed,
  namesAny,
  type TimeColumn,
  withinAny,
} from "../store/events/conditions.ts";
import {
  extensionName,
  MEASURES,
  SCOPE_WORDS,
  sensorValue,
  standardName,
} from "../store/events/field-rows.ts";
import { CLASS_ROLES, EPC_ROLES, type Role } from "../store/events/rows.ts";
import { type Comparison, keyOf, keysEqualTo, numberKey, rangeOf, timeKey } from "../store/events/values.ts";
import { attributeFilter } from "./attribute-filters.ts";
import { boolean, number, oneOf, only, time, uri, withPlus, word, wrong } from "./values.ts";

/** Makes a filter of one or more values, or none if they filter nothing. */
export type FilterFor = (values: string[]) => Filter | undefined;

const keys = (values: string[]) => values.map((value) => identityOf(uri(value)).key);
const terms = (values: string[]) => values.map((value) => indexable(termOf(word(value))));

function match(...roles: Role[]): FilterFor {
  return (values) => namesAny(roles, values.map(uri));
}

function times(name: string, column: TimeColumn): Record<string, FilterFor> {
  return {
    [`GE_${name}`]: (values) => during(column, { from: time(only(values)) }),
    [`LT_${name}`]: (values) => during(column, { before: time(only(values)) }),
  };
}

const DECLARED = during("declaration_time", {});

const FIXED = new Map<string, FilterFor>(
  Object.entries({
    eventType: (values) => among("type", values.map(word)),
    ...times("eventTime", "event_time"),
    ...times("recordTime", "record_time"),
    ...times("errorDeclarationTime", "declaration_time"),
    // So GS1's query schema spells it.
    ...times("errorDeclaration_Time", "declaration_time"),
    EQ_action: (values) =>
      among(
        "action",
        values.map((value) => oneOf(["ADD", "OBSERVE", "DELETE"], value)),
      ),
    EQ_bizStep: (values) => among("biz_step", terms(values)),
    EQ_disposition: (values) => among("disposition", terms(values)),
    EQ_persistentDisposition_set: (values) => holdsAny(["set"], values.map(word).map(termOf)),
    EQ_persistentDisposition_unset: (values) => holdsAny(["unset"], values.map(word).map(termOf)),
    EQ_readPoint: (values) => indexed(among("read_point", keys(values))),
    EQ_bizLocation: (values) => indexed(among("biz_location", keys(values))),
    WD_readPoint: (values) => withinAny("read_point", keys(values)),
    WD_bizLocation: (values) => withinAny("biz_location", keys(values)),
    EQ_transformationID: (values) => indexed(among("transformation_id", keys(values))),
    EQ_eventID: (values) => indexed(among("event_id", values.map(uri).map(indexable))),
    MATCH_epc: match("epc", "child"),
    MATCH_parentID: match("parent"),
    MATCH_inputEPC: match("input"),
    MATCH_outputEPC: match("output"),
    MATCH_anyEPC: match(...EPC_ROLES),
    MATCH_epcClass: match("class", "childClass"),
    MATCH_inputEPCClass: match("inputClass"),
    MATCH_outputEPCClass: match("outputClass"),
    MATCH_anyEPCClass: match(...CLASS_ROLES),
    EXISTS_errorDeclaration: (values) => (boolean(values) ? DECLARED : undefined),
    EQ_errorReason: (values) => ({ ...among("error_reason", terms(values)), span: DECLARED.span }),
    EQ_correctiveEventID: (values) => holdsAny(["corrective"], values.map(uri)),
    EQ_booleanValue: (values) => fieldEquals("booleanValue", [keyOf(boolean(values))]),
  } satisfies Record<string, FilterFor>),
);

const TYPED = /^EQ_(bizTransaction|source|destination)_(.+)$/;

function typedFilter(name: string): FilterFor | undefined {
  const [, list, type] = TYPED.exec(name) ?? [];
  if (!type) return undefined;
  const kind = list === "source" || list === "destination" ? list : "transaction";
  return (values) => holdsAny([`${kind} ${indexable(termOf(word(type)))}`], values.map(uri));
}

const SENSOR_TEXTS = new RegExp(
  "^EQ_(type|exception|component|deviceID|deviceMetadata|rawData|dataProcessingMethod|bizRules|microorganism|" +
    "chemicalSubstance|coordinateReferenceSystem|uom|stringValue|hexBinaryValue|uriValue)$",
);
const SENSOR_TIMES = /^(GT|GE|LT|LE)_(time|startTime|endTime)$/;
const AMOUNTS = new RegExp(`^(EQ|GT|GE|LT|LE)_(${MEASURES.join("|")}|percRank)(?:_([A-Z\\d]{2,4}))?$`);

function measurementFilter(name: string): FilterFor | undefined {
  const [, text] = SENSOR_TEXTS.exec(name) ?? [];
  if (text)
    return (values) =>
      fieldEquals(
        text,
        values.map((value) => keyOf(sensorValue(text, value))),
      );

  const [, operator, field, unit] = SENSOR_TIMES.exec(name) ?? AMOUNTS.exec(name) ?? [];
  if (!field || (field === "percRank" && unit)) return undefined;
  const key = (value: string) => (SENSOR_TIMES.test(name) ? timeKey(time(value)) : numberKey(number(value)));
  const stored = standardName(field, unit);
  if (operator === "EQ") return (values) => fieldEquals(stored, values.map(key));
  return (values) => fieldWithin(stored, rangeOf(operator as Comparison, key(only(values))));
}

const EXTENSION = new RegExp(
  `^(EQ|GT|GE|LT|LE|EXISTS)_((?:INNER_)?(?:${SCOPE_WORDS.toReversed().join("|")}))(.+)$`,
);

function extensionFilter(name: string, namespaces: Namespaces): FilterFor | undefined {
  const [, operator, scope = "", field = ""] = EXTENSION.exec(name) ?? [];
  if (!isUri(field)) return undefined;
  const stored = extensionName(scope, expand(field, namespaces));
  if (operator === "EXISTS") return (values) => (boolean(values) ? fieldWithin(stored) : undefined);
  if (operator === "EQ") return (values) => fieldEquals(stored, values.map(withPlus).flatMap(keysEqualTo));
  return (values) => fieldWithin(stored, rangeOf(operator as Comparison, numberOrTimeKey(only(values))));
}

function numberOrTimeKey(text: string): string {
  if (!Number.isNaN(numberOf(text))) return numberKey(number(text));
  if (!Number.isNaN(instantOf(withPlus(text)))) return timeKey(time(text));
  throw wrong(text, "is neither a number nor a time, and nothing else can be compared.");
}

/** Undefined for a name that is no filter. */
export function filterNamed(name: string, namespaces: Namespaces): FilterFor | undefined {
  return (
    FIXED.get(name) ??
    typedFilter(name) ??
    measurementFilter(name) ??
    attributeFilter(name, namespaces) ??
    extensionFilter(name, namespaces)
  );
}
