import { quote, ReadpointError } from "./errors.ts";
import type { Target } from "./tag-access.ts";

/** Where the EPC begins in its bank. */
export const EPC_BIT = 32;

/** A target's EPC, to make a mask of. An empty or half-understood one would select other tags, so it is refused. */
export function exactEpc({ hex }: Target): Buffer {
  if (/^(?:[0-9a-f]{4}){1,31}$/i.test(hex)) return Buffer.from(hex, "hex");
  throw new ReadpointError(
    "invalid",
    `${quote(hex)} is not a tag's EPC. Give 1 to 31 words of four hex digits.`,
  );
}
