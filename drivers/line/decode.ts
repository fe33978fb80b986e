import type { Sighting } from "../reader.ts";
import { type FormatOptions, LINE_FORMATS, type LineFormatName, LONGEST_LINE } from "./formats.ts";

/** The sightings in bytes that a device sent. A last line counts without its terminator. */
export function decodeLine(
  capture: Buffer,
  format: LineFormatName,
  noise: (reason: string) => void = () => {},
  options: Partial<FormatOptions> = {},
): Sighting[] {
  const sightings: Sighting[] = [];
  const sink = { sighting: (sighting: Sighting) => void sightings.push(sighting), noise };
  const decoder = LINE_FORMATS[format](sink, { maxLineLength: LONGEST_LINE, ...options });
  decoder.push(capture);
  decoder.end();
  return sightings;
}
