import type { Read } from "../../actors/kit/events.ts";
import { convertEpc, decodeEpc, type EncodeOptions, type EpcNotation } from "../../drivers/epc/index.ts";
import { ReadpointError } from "../../drivers/errors.ts";

/** Starts as a URN, a link or a barcode does. Anything else is taken for hex. */
const NAMED = /^\s*(urn:|https?:|[(\]])/i;
const COMPANY_PREFIX_LENGTHS = [6, 7, 8, 9, 10, 11, 12];

/** Whether a read is of the tag that `text` names: as hex, a URI, a Digital Link or an element string. */
export function tagMatcher(text: string): (read: Read) => boolean {
  if (!NAMED.test(text)) {
    const { hex, id } = decodeEpc(text);
    // The same item has other hex under another filter value, and none as a barcode.
    return (read) => read.id === id || read.hex === hex;
  }
  const failures: ReadpointError[] = [];
  const spelt = (notation: EpcNotation, options?: EncodeOptions): string[] => {
    try {
      return [convertEpc(text, notation, options)];
    } catch (error) {
      if (!(error instanceof ReadpointError)) throw error;
      failures.push(error);
      return [];
    }
  };
  // Every spelling is worked out now, so that a read costs one look-up. A link does not say where its prefix ends.
  const ids = new Set([
    ...spelt("id"),
    ...spelt("digitalLink"),
    ...COMPANY_PREFIX_LENGTHS.flatMap((companyPrefixLength) => spelt("id", { companyPrefixLength })),
  ]);
  const [rawHex] = /^\s*urn:epc:raw:/i.test(text) ? spelt("hex") : [];
  if (ids.size === 0 && rawHex === undefined) throw failures[0];
  return (read) => ids.has(read.id) || read.hex === rawHex;
}
