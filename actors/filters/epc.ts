import * as v from "valibot";
import { compilePattern } from "../../drivers/epc/pattern.ts";
import { about, parsed } from "../kit/settings.ts";
import { definePerReadFilter, includeExclude } from "./per-read.ts";

const patterns = v.pipe(v.array(parsed(compilePattern)), v.maxLength(1000));

export default definePerReadFilter({
  description: "Passes tags by their EPC.",
  settings: v.strictObject({
    include: about(
      "Only tags that match one of these pat or idpat patterns, or tag URIs, pass. Left out, all do.",
      v.optional(
        v.pipe(patterns, v.nonEmpty("An empty list would pass no tag. Add a pattern, or leave it out.")),
      ),
    ),
    exclude: about("Tags that match one of these are held back, even if included.", v.optional(patterns, [])),
  }),
  judge: ({ include, exclude }) => includeExclude(include, exclude),
});
