import type { WireEvent } from "../kit/events.ts";

/** How events become text, whatever carries it. */
export interface Format {
  /** Whole lines, each with its line feed. */
  encode(event: WireEvent): string;
  /** Whether a last line without a line feed is a record cut short, as against something worth keeping. */
  isTorn(line: string): boolean;
}

const json: Format = {
  encode: (event) => `${JSON.stringify(event)}\n`,
  isTorn(line) {
    // A power cut can leave zeros where the data never reached the disk.
    if (!line.startsWith("{") && !line.startsWith("\0")) return false;
    try {
      JSON.parse(line);
      return false;
    } catch {
      return true;
    }
  },
};

export const FORMAT_NAMES = ["json"] as const;

export const formats: Record<(typeof FORMAT_NAMES)[number], Format> = { json };
