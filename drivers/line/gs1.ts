import type { Elements } from "../epc/ais.ts";
import { digitalLink, isLink, parseDigitalLink } from "../epc/digital-link.ts";
import { parseElementString } from "../epc/element-string.ts";
import { attempt, invalid } from "../epc/invalid.ts";
import { elementsOf, identityOf, kindOf } from "../epc/keys.ts";
import { identityUri } from "../epc/urn.ts";
import { quote, ReadpointError } from "../errors.ts";
import type { LineParser } from "./decoder.ts";

export interface Gs1Options {
  companyPrefixes?: readonly string[] | undefined;
  /** For a key that starts with none of `companyPrefixes`. */
  companyPrefixLength?: number | undefined;
  /** What the scanner sends in place of GS. */
  separator?: string | undefined;
}

const GS = "\x1d";
const PREFIX_LENGTHS = [12, 11, 10, 9, 8, 7, 6];
/** GS1-128, DataMatrix, QR Code, DataBar and DotCode. */
const ELEMENT_SYMBOLOGIES = ["]C1", "]d2", "]Q3", "]e0", "]J1"];
/** EAN-13, UPC-A or ITF-14, with or without its symbology, and EAN-8 with it. */
const PLAIN_GTIN = /^(?:(?:\]E0|\]I1)?(\d{12,14})|\]E4(\d{8}))$/;

const PROP_NAMES: Record<string, string> = {
  "00": "sscc",
  "01": "gtin",
  "10": "lot",
  "11": "produced",
  "15": "bestBefore",
  "17": "expiry",
  "21": "serial",
};

/** Gives a barcode the identity that a tag on the same thing has. Its bits as a tag are not known. */
export function gs1Parser({ companyPrefixes, companyPrefixLength, separator }: Gs1Options): LineParser {
  const known = new Set(companyPrefixes);

  function idOf(elements: Elements): string {
    const gtin = elements.get("01");
    if (gtin && !attempt(() => kindOf(elements))) return digitalLink(new Map([["01", gtin]]));
    const startsWithKnown = (length: number) =>
      known.has(attempt(() => identityOf(elements, length))?.fields[0] ?? "");
    const length = (known.size > 0 && PREFIX_LENGTHS.find(startsWithKnown)) || companyPrefixLength;
    if (length) return identityUri(identityOf(elements, length));
    // Any length picks out the same key, and a Digital Link does not show it.
    return digitalLink(elementsOf(identityOf(elements, 6)) ?? elements);
  }

  return (line) => {
    try {
      const elements = elementsIn(separator ? line.replaceAll(separator, GS) : line);
      const props = [...elements].map(([ai, value]) => [PROP_NAMES[ai] ?? `ai${ai}`, value]);
      return { hex: "", id: idOf(elements), props: Object.fromEntries(props) };
    } catch (error) {
      if (!(error instanceof ReadpointError)) throw error;
      return `${quote(line)} is not a GS1 barcode: ${error.message}`;
    }
  };
}

function elementsIn(line: string): Elements {
  // No value holds a square bracket, so whatever stands before a symbology identifier is noise.
  const scan = line.slice(Math.max(line.lastIndexOf("]"), 0)).replace(/^[^!-~]+/, "");
  const [, long, short] = PLAIN_GTIN.exec(scan) ?? [];
  const gtin = long ?? short;
  if (gtin) return parseElementString(`01${gtin.padStart(14, "0")}`);
  const symbology = scan.startsWith("]") ? scan.slice(0, 3) : "";
  const data = scan.slice(symbology.length);
  if (isLink(data)) return parseDigitalLink(data);
  if (symbology === "" || ELEMENT_SYMBOLOGIES.includes(symbology)) return parseElementString(data);
  throw invalid(`the symbology ${quote(symbology)} holds plain data`);
}
