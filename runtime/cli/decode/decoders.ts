import { decodeLine } from "../../../drivers/line/decode.ts";
import { parsePattern } from "../../../drivers/line/pattern.ts";
import type { Sighting } from "../../../drivers/reader.ts";
import type { LineFlags } from "../choose-driver.ts";

export type DecoderOptions = LineFlags;

export interface Decoder {
  /** Whether the device's own bytes are text, so that a text file need not be a dump of them. */
  sendsText: boolean;
  decode(bytes: Buffer, noise: (reason: string) => void): Sighting[];
}

const binary = (decode: Decoder["decode"]): Decoder => ({ sendsText: false, decode });
const text = (decode: Decoder["decode"]): Decoder => ({ sendsText: true, decode });

export const DECODERS: Record<string, (options: DecoderOptions) => Promise<Decoder>> = {
  llrp: async () => binary((await import("../../../drivers/llrp/decode.ts")).decodeLlrp),
  mercury: async () => binary((await import("../../../drivers/mercury/decode.ts")).decodeMercury),
  m100: async () => binary((await import("../../../drivers/m100/decode.ts")).decodeM100),
  chafon: async () => binary((await import("../../../drivers/chafon/decode.ts")).decodeChafon),
  alien: async () => text((await import("../../../drivers/alien/decode.ts")).decodeAlien),
  line: async ({ format = "hex", pattern, companyPrefixLength }) => {
    const options = {
      pattern: pattern === undefined ? undefined : parsePattern(pattern),
      companyPrefixLength,
    };
    return text((bytes, noise) => decodeLine(bytes, format, noise, options));
  },
  "impinj-iot": async () => text((await import("../../../drivers/iot/decode.ts")).decodeImpinjIot),
  "zebra-iot": async () => text((await import("../../../drivers/iot/decode.ts")).decodeZebraIot),
  pml: async () => text((await import("../../../drivers/pml/decode.ts")).decodePml),
};
