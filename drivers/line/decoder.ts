import type { ReaderSink, Sighting } from "../reader.ts";
import { splitLines } from "./lines.ts";

export type LineSink = Pick<ReaderSink, "sighting" | "noise">;

/** Turns one connection's bytes into sightings. */
export interface Decoder {
  push(chunk: Buffer): void;
  /** Takes what is unfinished as if its terminator had come. More may be pushed afterwards. */
  end(): void;
}

/** Gives the line's tag, or why the line is noise, or nothing for a line that is in order but names no tag. */
export type LineParser = (line: string) => Sighting | string | undefined;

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

export function lineByLine(parse: LineParser, sink: LineSink, longest: number): Decoder {
  const push = splitLines(longest, {
    line(raw) {
      const text = unpadded(raw.replace(BYTE_ORDER_MARK, ""));
      const outcome = text === "" ? undefined : parse(text);
      if (typeof outcome === "string") sink.noise(outcome);
      else if (outcome) sink.sighting(outcome);
    },
    overlong: () => sink.noise(`a line is over ${longest} bytes long`),
  });
  return { push, end: () => push(Buffer.from("\n")) };
}
