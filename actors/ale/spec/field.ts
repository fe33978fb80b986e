import { identify } from "../../../drivers/epc/identify.ts";
import { invalid } from "../../../drivers/epc/invalid.ts";
import type { Identified } from "../../../drivers/epc/pattern.ts";
import { quote } from "../../../drivers/errors.ts";
import { either } from "../../../drivers/suggest.ts";
import type { Read } from "../../kit/events.ts";
import type { FieldSpec } from "../model.ts";
import { rawDecimalForm, rawHexForm, tagForm } from "../report/forms.ts";
import { type Bits, bitsAt, hexOf, isDelivered, type Location } from "../report/memory.ts";
import type { Place } from "./problems.ts";

/** Each function gives nothing for a read that lacks the field. */
export interface FieldOf<Datatype, Value> {
  datatype: Datatype;
  format: string;
  /** False if no read ever holds it. */
  delivered: boolean;
  value(read: Read): Value | undefined;
  text(read: Read): string | undefined;
}

export type Field = FieldOf<"epc", Identified> | FieldOf<"uint", bigint> | FieldOf<"bits", Bits>;
type Datatype = Field["datatype"];
/** The first is the default. */
type Formats<Value> = Record<string, (value: Value) => string | undefined>;

export const EPC: FieldSpec = { fieldname: "epc" };
const LONGEST_FIELD = 4096;

const EPC_FORMATS: Formats<Identified> = {
  "epc-tag": tagForm,
  "epc-pure": ({ id }) => id,
  "epc-hex": rawHexForm,
  "epc-decimal": rawDecimalForm,
};
const UINT_FORMATS: Formats<bigint> = {
  hex: (value) => `x${value.toString(16).toUpperCase()}`,
  decimal: String,
};
const BITS_FORMATS: Formats<Bits> = { hex: (bits) => `${bits.length}:x${hexOf(bits)}` };

interface Source {
  /** The first is the default. */
  datatypes: Datatype[];
  /** Absent for the EPC itself, whose length varies. */
  location?: Location;
}

const BUILT_IN: Record<string, Source> = {
  epc: { datatypes: ["epc"] },
  killPwd: { datatypes: ["uint"], location: { bank: 0, offset: 0, length: 32 } },
  accessPwd: { datatypes: ["uint"], location: { bank: 0, offset: 32, length: 32 } },
  afi: { datatypes: ["uint"], location: { bank: 1, offset: 24, length: 8 } },
  nsi: { datatypes: ["uint"], location: { bank: 1, offset: 23, length: 9 } },
  epcBank: { datatypes: ["bits"], location: { bank: 1, offset: 0 } },
  tidBank: { datatypes: ["bits"], location: { bank: 2, offset: 0 } },
  userBank: { datatypes: ["bits"], location: { bank: 3, offset: 0 } },
};

/** `ifLacking` says what comes of using a field that no reader delivers. */
export function fieldAt(place: Place, spec: FieldSpec, ifLacking: string): Field | undefined {
  const here = place.at("fieldspec");
  const field = here.attempt(() => compileField(spec));
  if (field?.delivered === false) here.warn(`No reader delivers ${quote(spec.fieldname)}, so ${ifLacking}.`);
  return field;
}

export function compileField(spec: FieldSpec): Field {
  const { datatypes, location } = sourceOf(spec.fieldname);
  const datatype = chosen(spec, "datatype", datatypes);
  const delivered = !location || isDelivered(location);

  function field<Type, Value>(
    datatype: Type,
    formats: Formats<Value>,
    value: (read: Read) => Value | undefined,
  ): FieldOf<Type, Value> {
    const format = chosen(spec, "format", Object.keys(formats));
    const text = (read: Read) => {
      const found = value(read);
      return found === undefined ? undefined : formats[format]?.(found);
    };
    return { datatype, format, delivered, value, text };
  }

  if (!location) return field("epc", EPC_FORMATS, (read): Identified => read);
  const bits = (read: Read) => bitsAt(read, location);
  if (datatype === "bits") return field(datatype, BITS_FORMATS, bits);
  if (datatype === "uint") return field(datatype, UINT_FORMATS, (read) => bits(read)?.value);
  if ((location.length ?? 0) % 4 !== 0) {
    throw invalid(`${quote(spec.fieldname)} cannot hold an EPC. Make its length a multiple of 4 bits.`);
  }
  return field(datatype, EPC_FORMATS, (read) => epcIn(bits(read)));
}

function epcIn(bits: Bits | undefined): Identified | undefined {
  const hex = bits && hexOf(bits);
  return hex === undefined ? undefined : { hex, id: identify(hex) };
}

function chosen<Choice extends string>(
  spec: FieldSpec,
  key: "datatype" | "format",
  choices: Choice[],
): Choice {
  const written = spec[key]?.toLowerCase();
  const choice = choices.find((each) => !written || each === written);
  if (choice) return choice;
  throw invalid(
    `The ${key} ${quote(spec[key])} does not suit ${quote(spec.fieldname)}. Use ${either(choices)}.`,
  );
}

function sourceOf(fieldname: string): Source {
  const [, builtIn] =
    Object.entries(BUILT_IN).find(([name]) => name.toLowerCase() === fieldname.toLowerCase()) ?? [];
  if (builtIn) return builtIn;
  const name = quote(fieldname);
  if (!fieldname.startsWith("@")) {
    const choices = either([...Object.keys(BUILT_IN), "@BANK.LENGTH.OFFSET"]);
    throw invalid(
      `The fieldname ${name} is not built in, and the Tag Memory API is not supported. Use ${choices}.`,
    );
  }
  if (/^@\d+\.urn:oid:/i.test(fieldname)) {
    throw invalid(`${name} is a variable (OID) field, which is not supported. Use @BANK.LENGTH.OFFSET.`);
  }
  const [, bank, length, offset = 0] = /^@([0-3])\.(\d{1,4})(?:\.(\d{1,9}))?$/.exec(fieldname) ?? [];
  if (bank === undefined || Number(length) < 1 || Number(length) > LONGEST_FIELD) {
    throw invalid(
      `The fieldname ${name} is malformed. Write @BANK.LENGTH.OFFSET, with a bank of 0 to 3 and 1 to ${LONGEST_FIELD} bits.`,
    );
  }
  const location = { bank: Number(bank), length: Number(length), offset: Number(offset) };
  return { datatypes: ["uint", "epc", "bits"], location };
}
