import { identify } from "../../../drivers/epc/identify.ts";
import { encodeEpc } from "../../../drivers/epc/index.ts";
import type { Sighting } from "../../../drivers/reader.ts";

export interface Pallet {
  id: string;
  /** The pallet's own tag, then those of its cases. */
  tags: (Sighting & { id: string })[];
}

const CASES = 8;

/** They lie on the desk: another company's, which the filter holds back, and a blank one to write. */
export const DESK_TAGS: Sighting[] = [
  { hex: encodeEpc("urn:epc:tag:sgtin-96:1.4012345.011111.42"), antenna: 1, rssi: -44 },
  { hex: "E28011700000020F00000001", antenna: 1, rssi: -39 },
];

/** Made-up goods under the company prefix of GS1's own examples. */
export function palletOf(number: number): Pallet {
  const sscc = tagOf(`urn:epc:tag:sscc-96:2.0614141.${String(number).padStart(10, "0")}`, 0);
  const cases = Array.from({ length: CASES }, (_, place) =>
    tagOf(`urn:epc:tag:sgtin-96:2.0614141.812345.${(number - 1) * CASES + place + 1}`, place),
  );
  return { id: sscc.id, tags: [sscc, ...cases] };
}

/** As the door reads it when it is so far through, from 0 to 1: strongest in the middle. */
export function passing({ tags }: Pallet, progress: number): Sighting[] {
  const fading = Math.round(24 * (1 - Math.sin(Math.PI * progress)));
  return tags.map((tag) => ({ ...tag, rssi: (tag.rssi ?? 0) - fading }));
}

function tagOf(uri: string, place: number): Pallet["tags"][number] {
  const hex = encodeEpc(uri);
  return { hex, id: identify(hex), antenna: 1 + (place % 2), rssi: -42 - 2 * place };
}
