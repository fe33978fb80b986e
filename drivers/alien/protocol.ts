import { ReadpointError } from "../errors.ts";

export const ALIEN_PORT = 23;
/** Before a command, it keeps the reader from sending a prompt after the reply. */
export const NO_PROMPT = "\x01";
export const END_OF_REPLY = "\0";
export const PRINTABLE = /^[ -~]*$/;

/** The text format with the signal strength added. */
export const TAG_FORMAT = "Tag:%i, Disc:%d %t, Last:%D %T, Count:%r, Ant:%a, Proto:%p, Speed:%s, rssi:%m";
export const NO_MASK = "0";

/** Every line to the reader is made here, so no text can end its line early and begin a command of its own. */
export function lineOf(text: string, prefix = NO_PROMPT): Buffer {
  if (PRINTABLE.test(text)) return Buffer.from(`${prefix}${text}\r\n`, "latin1");
  // Not quoted, as it may be a password.
  throw new ReadpointError("invalid", "Text for an Alien reader must be printable ASCII, on one line.");
}

/** As in "0A FF". */
export function spacedHex(bytes: Buffer): string {
  return bytes
    .toString("hex")
    .toUpperCase()
    .replace(/..(?!$)/g, "$& ");
}

/** The reader's own words, if the reply is a refusal. None of them may steer a terminal. */
export function errorIn(reply: string): string | undefined {
  return /\bError\b[ -~]{0,200}/i.exec(reply)?.[0].replace(/[. ]+$/, "");
}

/** The value in a reply such as "ReaderName = Dock". */
export function valueIn(reply: string): string {
  return /=([ -~]{0,1024})/.exec(reply)?.[1]?.trim() ?? "";
}
