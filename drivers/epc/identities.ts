import { quote } from "../errors.ts";
import { invalid } from "./invalid.ts";

/** What an EPC names, whatever its encoding. The fields are plain text, without URI escapes. */
export interface Identity {
  readonly kind: Kind;
  readonly fields: readonly string[];
}

export interface Field {
  readonly name: string;
  readonly syntax: RegExp;
  readonly expected: string;
  readonly largest?: number;
}

export interface Grammar {
  readonly fields: readonly Field[];
  /** The company prefix and the reference after it have exactly this many digits together, */
  readonly digits?: number;
  /** or at most this many characters. */
  readonly longest?: number;
}

/** GS1's 82 characters, as the inside of a character class. */
export const GS1_CHARACTERS = `!"%-?A-Z_a-z`;

function field(name: string, syntax: string, expected: string): Field {
  return { name, syntax: new RegExp(`^(?:${syntax})$`), expected };
}

function text(name: string, longest: number): Field {
  const expected = `1 to ${longest} letters, digits or any of !"%&'()*+,-./:;<=>?_`;
  return field(name, `[${GS1_CHARACTERS}]{1,${longest}}`, expected);
}

function integer(name: string, largest: number): Field {
  return { ...field(name, "0|[1-9]\\d*", `a number up to ${largest}, without leading zeros`), largest };
}

const reference = (name: string) => field(name, "\\d*", "digits");
const PREFIX = field("company prefix", "\\d{6,12}", "6 to 12 digits");
const ITEM = reference("item reference");
const CAGE = field("CAGE or DoDAAC", "[0-9A-HJ-NP-Z]{5,6}", "5 or 6 digits or capitals other than I and O");

const GRAMMARS = {
  sgtin: { digits: 13, fields: [PREFIX, ITEM, text("serial", 20)] },
  sscc: { digits: 17, fields: [PREFIX, reference("serial reference")] },
  sgln: { digits: 12, fields: [PREFIX, reference("location reference"), text("extension", 20)] },
  grai: { digits: 12, fields: [PREFIX, reference("asset type"), text("serial", 16)] },
  giai: { longest: 30, fields: [PREFIX, text("asset reference", 24)] },
  gsrn: { digits: 17, fields: [PREFIX, reference("service reference")] },
  gsrnp: { digits: 17, fields: [PREFIX, reference("service reference")] },
  gdti: { digits: 12, fields: [PREFIX, reference("document type"), text("serial", 17)] },
  sgcn: {
    digits: 12,
    fields: [PREFIX, reference("coupon reference"), field("serial", "\\d{1,12}", "1 to 12 digits")],
  },
  cpi: {
    longest: 30,
    fields: [
      PREFIX,
      field("part reference", "[0-9A-Z#/-]{1,24}", "1 to 24 capitals, digits or any of #-/"),
      integer("serial", 999_999_999_999),
    ],
  },
  itip: {
    digits: 13,
    fields: [
      PREFIX,
      ITEM,
      field("piece", "\\d\\d", "2 digits"),
      field("total", "\\d\\d", "2 digits"),
      text("serial", 20),
    ],
  },
  gid: {
    fields: [integer("manager", 2 ** 28 - 1), integer("class", 2 ** 24 - 1), integer("serial", 2 ** 36 - 1)],
  },
  usdod: { fields: [CAGE, integer("serial", 2 ** 36 - 1)] },
  adi: {
    fields: [
      CAGE,
      field("part number", "[0-9A-Z/-]{0,32}", "up to 32 capitals, digits, - or /"),
      field("serial", "(?=.{1,30}$)#?[0-9A-Z/-]+", "1 to 30 capitals, digits, - or /, with # only in front"),
    ],
  },
  // These have no binary form, but EPCIS events name them.
  pgln: { digits: 12, fields: [PREFIX, reference("party reference")] },
  ginc: { longest: 30, fields: [PREFIX, text("consignment reference", 24)] },
  gsin: { digits: 16, fields: [PREFIX, reference("shipper reference")] },
  upui: { digits: 13, fields: [PREFIX, ITEM, text("third-party serial", 28)] },
  lgtin: { digits: 13, fields: [PREFIX, ITEM, text("lot", 20)] },
} satisfies Record<string, Grammar>;

export type Kind = keyof typeof GRAMMARS;

export function grammarOf(kind: Kind): Grammar {
  return GRAMMARS[kind];
}

export function kindNamed(name: string): Kind {
  const kind = name.toLowerCase();
  if (Object.hasOwn(GRAMMARS, kind)) return kind as Kind;
  throw invalid(`${quote(name)} is not a kind of EPC; use one of ${Object.keys(GRAMMARS).join(", ")}`);
}

export function checkField({ name, syntax, expected, largest }: Field, value: string): void {
  if (syntax.test(value) && (largest === undefined || Number(value) <= largest)) return;
  throw invalid(`the ${name} ${quote(value)} must be ${expected}`);
}

/** The rule that ties the length of a reference to that of its company prefix. */
export function checkKeyLength(kind: Kind, prefix: string, reference: string): void {
  const { digits, longest, fields } = grammarOf(kind);
  const room = (digits ?? longest ?? Number.POSITIVE_INFINITY) - prefix.length;
  if (digits === undefined ? reference.length <= room : reference.length === room) return;
  const expected = digits === undefined ? `at most ${room} characters` : `${room} digits`;
  throw invalid(
    `the ${fields[1]?.name} ${quote(reference)} must have ${expected} after a company prefix of ${prefix.length}`,
  );
}

export function checkedIdentity(kind: Kind, fields: readonly string[]): Identity {
  for (const [index, field] of grammarOf(kind).fields.entries()) checkField(field, fields[index] ?? "");
  checkKeyLength(kind, fields[0] ?? "", fields[1] ?? "");
  return { kind, fields };
}
