import type { WireEvent } from "../kit/events.ts";
import { csv } from "./csv-format.ts";
import { toPml } from "./pml-format.ts";

/** How events become text, whatever carries it. */
export interface Format {
  mediaType: string;
  /** The line that starts each file, connection or message. */
  header?: string;
  /** Whole lines, each with its line feed, or `undefined` for an event that the format cannot express. */
  encode(event: WireEvent): string | undefined;
  /** Whether a last line without a line feed is a record cut short, as against something worth keeping. */
  isTorn(line: string): boolean;
}

/** How an event becomes a message that stands alone. */
export interface MessageFormat {
  mediaType: string;
  encode(event: WireEvent): string | Uint8Array | undefined;
}

const json: Format = {
  mediaType: "application/json",
  encode: (event) => `${JSON.stringify(event)}\n`,
  isTorn(line) {
    if (!line.startsWith("{")) return false;
    try {
      JSON.parse(line);
      return false;
    } catch {
      return true;
    }
  },
};

const pml: Format = {
  mediaType: "application/xml",
  encode(event) {
    const document = toPml(event);
    return document && `${document}\n`;
  },
  isTorn: (line) => line.startsWith("<") && !/<\/(\w+:)?Sensor>\s*$/.test(line),
};

export const FORMAT_NAMES = ["json", "pml", "csv"] as const;

export const formats: Record<(typeof FORMAT_NAMES)[number], Format> = { json, pml, csv };

export function asMessages({ mediaType, header = "", encode }: Format): MessageFormat {
  return {
    mediaType,
    encode(event) {
      const lines = encode(event);
      return lines === undefined ? undefined : header + lines;
    },
  };
}
