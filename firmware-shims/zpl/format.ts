// What the commands between ^XA and ^XZ ask for.
import type { Command } from "./scanner.ts";

/** What lies between two `^FS`. */
export interface Field {
  data?: string;
  number?: number;
  /** The parameters of its `^RF`. */
  rfid?: string[];
}

/** An `^HV`. */
export interface Echo {
  field: number;
  length: number;
  header: string;
  terminator: string;
}

export interface Format {
  fields: Field[];
  echoes: Echo[];
  quantity: number;
  /** How many labels it may void. */
  tries: number;
}

const MOST_COPIES = 1000;

export function readFormat(commands: readonly Command[]): Format {
  const format: Format = { fields: [], echoes: [], quantity: 1, tries: 3 };
  let field: Field = {};
  let indicator: string | undefined;
  let encoding: BufferEncoding = "latin1";
  const decode = (text: string): string => Buffer.from(unhex(text, indicator), "latin1").toString(encoding);

  for (const { name, parameters } of commands) {
    const list = parameters.split(",");
    switch (name) {
      case "^CI":
        encoding = list[0] === "28" ? "utf8" : "latin1";
        break;
      case "^PQ":
        format.quantity = Math.min(Number(list[0]) || 1, MOST_COPIES);
        break;
      case "^RS":
        format.tries = Math.min(Number(list[3]) || 3, 10);
        break;
      case "^FH":
        indicator = parameters[0] ?? "_";
        break;
      case "^FD":
      case "^FV":
        field.data = decode(parameters);
        break;
      case "^FN":
        field.number = Number(list[0]);
        break;
      case "^RF":
        field.rfid = list;
        break;
      case "^HV": {
        const [number, length, header = "", terminator = ""] = list;
        const texts = { header: decode(header), terminator: decode(terminator) };
        format.echoes.push({ field: Number(number), length: Number(length) || 64, ...texts });
        break;
      }
      case "^FS":
        format.fields.push(field);
        field = {};
        indicator = undefined;
    }
  }
  return format;
}

function unhex(text: string, indicator: string | undefined): string {
  let plain = "";
  for (let at = 0; at < text.length; at++) {
    const digits = text.slice(at + 1, at + 3);
    const escaped = text[at] === indicator && /^[\da-f]{2}$/i.test(digits);
    plain += escaped ? String.fromCharCode(Number.parseInt(digits, 16)) : text[at];
    if (escaped) at += 2;
  }
  return plain;
}
