import { quote } from "../../../drivers/errors.ts";
import type { Read } from "../../kit/events.ts";
import { isRaw } from "../report/forms.ts";
import { compileField } from "./field.ts";
import type { Place } from "./problems.ts";

type KeyOf = (read: Read) => string | undefined;

/** Runs for every read. A barcode has no bits, and the identity of an ISO tag says more than its bits. */
const epcKey: KeyOf = ({ hex, id }) => (hex === "" || isRaw(id) ? id : hex);
const tidKey: KeyOf = ({ tid }) => tid || undefined;

export function compileKey(place: Place, fieldnames: string[] = []): KeyOf {
  const parts = fieldnames.flatMap((fieldname, index) => partOf(place.at(index), fieldname) ?? []);
  if (parts.length <= 1) return parts[0] ?? epcKey;
  return (read) => {
    const values = parts.map((part) => part(read));
    return values.includes(undefined) ? undefined : values.join(" ");
  };
}

function partOf(place: Place, fieldname: string): KeyOf | undefined {
  if (fieldname.toLowerCase() === "epc") return epcKey;
  if (fieldname.toLowerCase() === "tidbank") return tidKey;
  const field = place.attempt(() => compileField({ fieldname }));
  if (field?.delivered !== false) return field?.text;
  return place.refuse(
    `No reader delivers ${quote(fieldname)}, so it cannot be a primary key. Use epc, tidBank or a part of either.`,
  );
}
