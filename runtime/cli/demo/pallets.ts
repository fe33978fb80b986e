import { identify } from "../../../drivers/epc/identify.ts";
import { encodeEpc } from "../../../drivers/epc/index.ts";
import type { Sighting } from "../../../drivers/reader.ts";

export interface Pallet {
  id: string;
  /** The pallet's own tag, then those of its cases. */
  tags: (Sighting & { id: string })[];
}

const CASES = 8;

/** Made-up goods under the company prefix of GS1's own examples. */
export function palletOf(number: number): Pallet {
  const sscc = tagOf(`urn:epc:tag:sscc-96:2.0614141.${String(number).padStart(10, "0")}`, 0);
  const cases = Array.from({ length: CASES }, (_, place) =>
    tagOf(`urn:epc:tag:sgtin-96:2.0614141.812345.${(number - 1) * CASES + place + 1}`, place),
  );
  return { id: sscc.id, tags: [sscc, ...cases] };
}

function tagOf(uri: string, place: number): Pallet["tags"][number] {
  const hex = encodeEpc(uri);
  return { hex, id: identify(hex), antenna: 1 + (place % 2), rssi: -48 - 2 * place };
}
