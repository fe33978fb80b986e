// One label passing the antenna and the print head.
import type { Format } from "./format.ts";

export interface ShimLabel {
  /** What its tag holds, in hex. */
  epc: string;
  tid: string;
  user: string;
  /** The kill password, then the access password. */
  reserved: string;
  /** The data of each printed field. */
  fields: string[];
  /** It is overprinted with VOID. */
  voided: boolean;
}

/** `void`: the tag cannot be written. `wrongReadBack`: it takes another EPC, and the printer does not notice. */
export type TagFault = "void" | "wrongReadBack";

const [RESERVED, EPC, TID, USER] = [0, 1, 2, 3];
const EPC_WORD = 2;

/** The label that a format makes of blank number `count`, and what the printer sends to the host about it. */
export function printLabel(
  format: Format,
  count: number,
  fault?: TagFault,
): { label: ShimLabel; echo: string } {
  const banks = ["0".repeat(16), `00003000${"0".repeat(24)}`, `E2801160${hex(count, 16)}`, "0".repeat(16)];
  const numbered = new Map<number | undefined, string>();
  const fields: string[] = [];

  const read = (bank: number, word: number, digits: number): string =>
    (banks[bank] ?? "").slice(4 * word, 4 * word + digits);
  const write = (bank: number, word: number, data: string): void => {
    const old = (banks[bank] ?? "").padEnd(4 * word, "0");
    banks[bank] = old.slice(0, 4 * word) + data + old.slice(4 * word + data.length);
  };
  const epc = (): string => read(EPC, EPC_WORD, 4 * (Number.parseInt(read(EPC, 1, 4), 16) >> 11));

  function encode([, notation, start = "", bytes, bank = "E"]: string[], text: string): void {
    const data = (notation === "A" ? Buffer.from(text).toString("hex") : text).toUpperCase();
    if (start === "P") write(RESERVED, 0, data.split(",").reverse().join("").padStart(16, "0"));
    else if (bank === "A") write(EPC, 1, hex(Math.ceil(data.length / 4) << 11, 4) + data);
    else if (bank === "E") write(EPC, EPC_WORD, data.padEnd(24, "0").slice(0, 24));
    else
      write(Number(bank), Math.min(Number(start), 255) || 0, data.slice(0, 2 * Number(bytes) || undefined));
    if (fault === "wrongReadBack") write(EPC, EPC_WORD, "BAD0");
  }

  for (const { data, number, rfid } of format.fields) {
    if (!rfid) {
      if (data !== undefined) fields.push(data);
      numbered.set(number, data ?? "");
    } else if (fault !== "void") {
      const [operation, , start, bytes, bank = "E"] = rfid;
      if (operation === "W") encode(rfid, data ?? "");
      else numbered.set(number, bank === "E" ? epc() : read(Number(bank), Number(start), 2 * Number(bytes)));
    }
  }

  const echoes = format.echoes.map(
    ({ field, length, header, terminator }) =>
      header + (numbered.get(field) ?? "").slice(0, length) + terminator,
  );
  const memory = {
    epc: epc(),
    tid: read(TID, 0, 24),
    user: banks[USER] ?? "",
    reserved: read(RESERVED, 0, 16),
  };
  return { label: { ...memory, fields, voided: fault === "void" }, echo: echoes.join("") };
}

function hex(value: number, digits: number): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}
