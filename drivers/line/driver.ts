import { quote } from "../errors.ts";
import type { ReaderDriver } from "../reader.ts";
import { LINE_FORMATS, type LineFormatName } from "./formats.ts";
import { splitLines } from "./lines.ts";

export interface LineSettings {
  format: LineFormatName;
  maxLineLength: number;
  /** The lengths that a tag may have, in hex digits. */
  digits?: readonly number[] | undefined;
}

/** Blanks, STX and ETX, and the NUL or FF that a UART makes of a device powering up. */
const PADDING = " \t\x02\x03\x00\xff";
const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;

function unpadded(line: string): string {
  let start = 0;
  let end = line.length;
  while (start < end && PADDING.includes(line.charAt(start))) start++;
  while (start < end && PADDING.includes(line.charAt(end - 1))) end--;
  return line.slice(start, end);
}

/** For devices that print one tag a line and take no commands. */
export const lineDriver: ReaderDriver<LineSettings> = async ({ link, sink }, settings) => {
  const { expects, parse } = LINE_FORMATS[settings.format];
  const { digits, maxLineLength } = settings;

  function line(raw: string): void {
    const text = unpadded(raw.replace(BYTE_ORDER_MARK, ""));
    if (text === "") return;
    const sighting = parse(text);
    if (!sighting) sink.noise(`${quote(text)} is not ${expects}`);
    else if (!digits || digits.includes(sighting.hex.length)) sink.sighting(sighting);
    else sink.noise(`${quote(text)} does not have ${digits.join(" or ")} digits`);
  }

  const overlong = (): void => sink.noise(`a line is over ${maxLineLength} bytes long`);
  link.onData(splitLines(maxLineLength, { line, overlong }));
  return { identity: {}, start: async () => {}, stop: async () => {} };
};
