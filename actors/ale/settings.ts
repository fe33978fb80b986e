import * as v from "valibot";
import { allowList } from "../connectors/settings.ts";
import { about, integer } from "../kit/settings.ts";

export const maxTags = about(
  "How many tags one event cycle may hold. Reads of further tags are dropped and counted.",
  v.optional(integer(1, 1_000_000), 20_000),
);

/** The tree file's `ale` section. */
export const aleSettings = v.strictObject({
  folder: about(
    "The folder that file: subscribers and triggers stay inside. Left out, it is ale in the data folder.",
    v.optional(v.pipe(v.string(), v.nonEmpty("Name a folder."), v.maxLength(4096))),
  ),
  allow: about(
    "The addresses, ranges and host names that subscribers and triggers may name. Left out, all but link-local ones.",
    v.optional(allowList),
  ),
  maxSpecs: about("How many specs clients may define.", v.optional(integer(0, 1000), 100)),
  maxSubscribers: about(
    "How many subscribers all specs may have together.",
    v.optional(integer(0, 1000), 100),
  ),
  maxPolls: about("How many polls and immediates may wait at once.", v.optional(integer(0, 1000), 100)),
  maxReaders: about("How many logical readers clients may define.", v.optional(integer(0, 1000), 100)),
  maxTags,
});

export interface AleSettings extends v.InferOutput<typeof aleSettings> {
  /** The broker of the gateway's own connection. */
  broker?: { host: string; port: number } | undefined;
}
