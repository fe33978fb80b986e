// What we send to a ZPL printer. All of it is ASCII.

export const ASK_STATUS = "~HS";
export const ASK_ERRORS = "~HQES";
/** Drops the half of a format that a dead process left behind, and asks who is there. */
export const GREETING = "~JX~HI";
/** Goes with every label, because a printer on a serial line can restart unnoticed. */
const REPORT_RESULTS = "~RVE";

/**
 * UTF-8; no second try after a fault; one label a format, and a voided format is dropped. Left to itself the
 * printer would try again with the same EPC, which the spoilt label may hold too.
 */
const PRELUDE = "^CI28^JZN^RS8,,,1,N";
const EPC_BANK = 1;
const TID_BANK = 2;
const TID_BYTES = 12;
/** What a printer writes and reads unless told otherwise. */
const USUAL_EPC_DIGITS = 24;

export function writeEpc(hex: string): string {
  // The A has the printer put the new length into the PC word.
  return `^RFW,H${hex.length === USUAL_EPC_DIGITS ? "" : ",,,A"}^FD${hex}^FS`;
}

export function readMemory(field: number, bank: number, word: number, bytes: number): string {
  return `^RFR,H,${word},${bytes},${bank}^FN${field}^FS`;
}

function readEpc(field: number, digits: number): string {
  return digits === USUAL_EPC_DIGITS ? `^RFR,H^FN${field}^FS` : readMemory(field, EPC_BANK, 2, digits / 2);
}

/** Has the printer send `NAME[value]` for each label. */
export function returnField(field: number, length: number, name: string): string {
  return `^FH_^HV${field},${length},${name}[,]_0D_0A,L^FS`;
}

export interface Label {
  /** A rendered template. */
  body: string;
  hex: string;
  /** Capitals and digits. The tag's contents come back as the fields `<token>EPC` and `<token>TID`. */
  token: string;
  readTid: boolean;
}

/** One format that encodes a tag, prints its label and reports what the tag then holds. */
export function labelFormat({ body, hex, token, readTid }: Label): string {
  const tid = readMemory(2, TID_BANK, 0, TID_BYTES) + returnField(2, 2 * TID_BYTES, `${token}TID`);
  return [
    `${REPORT_RESULTS}^XA${PRELUDE}`,
    // The EPC goes first, since the body may lock the tag.
    writeEpc(hex),
    body,
    readTid ? tid : "",
    readEpc(1, hex.length),
    returnField(1, hex.length, `${token}EPC`),
    "^PQ1^XZ",
  ].join("");
}
