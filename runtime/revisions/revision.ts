// The format in which a tree's actors travel and are stored.
import * as v from "valibot";
import { decodeCbor, encodeCbor } from "../../drivers/cbor.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { hashOf } from "../definitions/fingerprint.ts";
import type { Materials } from "../definitions/materials.ts";

const FORMAT = 1;
const MOST_PARTS = 1000;

export interface Revision extends Materials {
  /** A document with the one section `actors`. Its `${NAME}` references are left for the gateway. */
  text: string;
}

const partsOf = <Content extends v.GenericSchema>(content: Content) =>
  v.pipe(v.array(v.tuple([v.pipe(v.string(), v.maxLength(4096)), content])), v.maxLength(MOST_PARTS));

const encoded = v.object({
  text: v.string(),
  modules: partsOf(v.string()),
  files: partsOf(v.nullable(v.instance(Uint8Array))),
});

export function encodeRevision({ text, modules, files }: Revision): Buffer {
  const sorted = <Part>(parts: Map<string, Part>) => [...parts].sort(([a], [b]) => (a < b ? -1 : 1));
  return encodeCbor({ version: FORMAT, text, modules: sorted(modules), files: sorted(files) });
}

/** The caller has limited the size. */
export function decodeRevision(bytes: Uint8Array): Revision {
  const data = decodeCbor(bytes, bytes.length);
  if (v.is(v.object({ version: v.number() }), data) && data.version !== FORMAT) {
    throw new ReadpointError(
      "unsupported",
      `The revision has format ${quote(data.version)}, and this gateway reads ${FORMAT}. Upgrade its readpoint.`,
    );
  }
  if (!v.is(v.object({ version: v.literal(FORMAT), ...encoded.entries }), data)) {
    throw new ReadpointError("invalid", "This is not a revision. Make one with readpoint push.");
  }
  return { text: data.text, modules: new Map(data.modules), files: new Map(data.files) };
}

export function idOf(bytes: Uint8Array): string {
  return hashOf(bytes).slice(0, 16);
}
