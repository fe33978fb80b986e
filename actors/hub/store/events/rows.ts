import { termOf } from "../../../epcis/vocabulary.ts";
import { instantOf } from "../../events/formats.ts";
import { identityOf, indexable } from "../../events/identity.ts";
import type { StoredEvent } from "../part.ts";
import type { SqlValue } from "../sql.ts";

type Row = Record<string, SqlValue>;

/** The part that an identifier plays in an event. The last three are followed by their type. */
export type Role =
  | "epc"
  | "child"
  | "parent"
  | "input"
  | "output"
  | "class"
  | "childClass"
  | "inputClass"
  | "outputClass"
  | "set"
  | "unset"
  | "corrective"
  | `${"transaction" | "source" | "destination"} ${string}`;

export const EPC_ROLES: Role[] = ["epc", "child", "parent", "input", "output"];
export const CLASS_ROLES: Role[] = ["class", "childClass", "inputClass", "outputClass"];

/** `context` is the id of the event's row in `contexts`. */
export function eventRow({ event, seq, recordTime, gateway }: StoredEvent, context: string | null): Row {
  const term = (value?: string) => (value === undefined ? null : indexable(termOf(value)));
  const key = (uri?: string) => (uri === undefined ? null : identityOf(uri).key);
  const declaration = event.errorDeclaration;
  return {
    seq,
    record_time: recordTime,
    gateway,
    event_id: indexable(event.eventID),
    event_time: instantOf(event.eventTime),
    type: event.type,
    action: event.action ?? null,
    biz_step: term(event.bizStep),
    disposition: term(event.disposition),
    read_point: key(event.readPoint?.id),
    biz_location: key(event.bizLocation?.id),
    transformation_id: key(event.transformationID),
    declaration_time: declaration ? instantOf(declaration.declarationTime) : null,
    error_reason: term(declaration?.reason),
    context,
    body: JSON.stringify(event),
  };
}

export function identifierRows({ event, seq }: StoredEvent): Row[] {
  // By role and key, since a list may name one object twice, or in two spellings.
  const rows = new Map<string, Row>();
  const add = (role: Role, uris: readonly string[] = []) => {
    for (const uri of uris) {
      const { key, companyDigits } = identityOf(uri);
      rows.set(`${role}\n${key}`, { identity: key, role, seq, company_digits: companyDigits });
    }
  };
  const classes = (quantities?: readonly { epcClass: string }[]) => quantities?.map((it) => it.epcClass);
  const typeOf = ({ type = "" }: { type?: string }) => indexable(termOf(type));

  add("epc", event.epcList);
  add("child", event.childEPCs);
  add("parent", event.parentID === undefined ? [] : [event.parentID]);
  add("input", event.inputEPCList);
  add("output", event.outputEPCList);
  add("class", classes(event.quantityList));
  add("childClass", classes(event.childQuantityList));
  add("inputClass", classes(event.inputQuantityList));
  add("outputClass", classes(event.outputQuantityList));
  add("set", event.persistentDisposition?.set?.map(termOf));
  add("unset", event.persistentDisposition?.unset?.map(termOf));
  add("corrective", event.errorDeclaration?.correctiveEventIDs);
  for (const it of event.bizTransactionList ?? []) add(`transaction ${typeOf(it)}`, [it.bizTransaction]);
  for (const it of event.sourceList ?? []) add(`source ${typeOf(it)}`, [it.source]);
  for (const it of event.destinationList ?? []) add(`destination ${typeOf(it)}`, [it.destination]);
  return [...rows.values()];
}
