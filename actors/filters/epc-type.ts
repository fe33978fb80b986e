import * as v from "valibot";
import { PLUS_SCHEMES, plusSchemeOf } from "../../drivers/epc/plus.ts";
import { SCHEMES, schemeOf } from "../../drivers/epc/schemes.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { about, integer, parsed } from "../kit/settings.ts";
import { definePerReadFilter } from "./per-read.ts";

const RAW = "raw";
const ALL_SCHEMES = [...SCHEMES, ...PLUS_SCHEMES];

/** The names of the binary schemes that a user's word stands for. */
function schemesCalled(text: string): string[] {
  const word = text.trim().toLowerCase();
  if (word === RAW) return [RAW];
  const found = ALL_SCHEMES.filter(({ kind, name }) => kind === word || name.toLowerCase() === word);
  if (found.length > 0) return found.map(({ name }) => name);
  const kinds = [...new Set(ALL_SCHEMES.map(({ kind }) => kind)), RAW].join(", ");
  throw new ReadpointError(
    "invalid",
    `${quote(text)} is not an EPC scheme. Use one of ${kinds}, or a binary form such as sgtin-96 or sgtin+.`,
  );
}

export default definePerReadFilter({
  description: "Passes tags by their EPC scheme and size.",
  settings: v.strictObject({
    schemes: about(
      "The schemes that pass, such as sgtin, sscc-96, sgtin+, or raw for tags that do not decode. Left out, all do.",
      v.optional(v.pipe(v.array(parsed(schemesCalled)), v.nonEmpty(), v.maxLength(100))),
    ),
    sizes: about(
      "The sizes that pass, in bits, such as 96 or 198. Left out, all do.",
      v.optional(v.pipe(v.array(integer(8, 496)), v.nonEmpty(), v.maxLength(100))),
    ),
  }),
  judge({ schemes, sizes }) {
    const names = schemes && new Set(schemes.flat());
    return (read) => {
      const decodes = !read.id.startsWith("urn:epc:raw:");
      const scheme = decodes ? schemeOf(read.hex) : undefined;
      const name = decodes ? (scheme ?? plusSchemeOf(read.hex))?.name : undefined;
      if (names && !names.has(name ?? RAW)) return "other scheme";
      return !sizes || sizes.includes(scheme?.size ?? read.hex.length * 4) ? read : "other size";
    };
  },
});
