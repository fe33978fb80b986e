import type { Sighting } from "../reader.ts";
import { parseHex } from "./hex.ts";

export interface LineFormat {
  /** What a good line is, to finish the sentence "… is not". */
  expects: string;
  parse(line: string): Sighting | undefined;
}

export const LINE_FORMATS = {
  hex: { expects: "a tag of 4 to 62 bytes in hex", parse: parseHex },
} satisfies Record<string, LineFormat>;

export type LineFormatName = keyof typeof LINE_FORMATS;
