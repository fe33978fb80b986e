import { encodeEpc } from "../../../drivers/epc/convert.ts";
import { cleanHex, TOGGLE_BIT } from "../../../drivers/epc/decode.ts";
import { identify } from "../../../drivers/epc/identify.ts";
import { parseRaw, splitUrn } from "../../../drivers/epc/urn.ts";
import { ReadpointError } from "../../../drivers/errors.ts";
import { type TagAccess, TagError, type Target } from "../../../drivers/tag-access.ts";
import type { WriteEpc, WrittenEpc } from "../api/schemas.ts";
import { OperationError, outcomeUnknown } from "./outcomes.ts";
import { leavesSessionUsable } from "./queue.ts";
import { checkedEpc, isHex } from "./tag-values.ts";

// The EPC bank holds a checksum, the PC word and then the EPC.
const PC_WORD = 1;
const EPC_WORD = 2;
const LENGTH_SHIFT = 11;
const BELOW_LENGTH = (1 << LENGTH_SHIFT) - 1;
/** The toggle bit, and the byte that is an ISO family while it is set. */
const NUMBERING = TOGGLE_BIT | 0xff;

export interface NewEpc {
  hex: string;
  /** The PC word's numbering bits: zero for GS1. Bare hex does not say, and leaves the tag's as they are. */
  numbering?: number;
}

export function newEpcOf({ epc, scheme, filter }: WriteEpc): NewEpc {
  if (!isHex(epc)) {
    const hex = checkedEpc(encodeEpc(epc, { scheme, filter }));
    const urn = splitUrn(epc.trim());
    const afi = urn?.form === "raw" ? parseRaw(urn).afi : undefined;
    return { hex, numbering: afi === undefined ? 0 : TOGGLE_BIT | afi };
  }
  if (scheme === undefined && filter === undefined) return { hex: checkedEpc(cleanHex(epc)) };
  throw new ReadpointError("invalid", "Hex is written as it is. Leave out scheme and filter, or give a URI.");
}

export async function writeEpc(access: TagAccess, target: Target, epc: NewEpc): Promise<WrittenEpc> {
  const words = epc.hex.length / 4;
  const oldPc = (await access.read(target, "epc", PC_WORD, 1)).readUInt16BE();
  // A tag that took a longer length and then ran out of memory might never be read again.
  if (words > oldPc >> LENGTH_SHIFT) await access.read(target, "epc", EPC_WORD + words - 1, 1);

  const pc = pcFor(oldPc, epc);
  const image = Buffer.from(pc.toString(16).padStart(4, "0") + epc.hex, "hex");
  try {
    if (pc === oldPc) await access.write(target, "epc", EPC_WORD, image.subarray(2));
    else await access.write(target, "epc", PC_WORD, image);
  } catch (error) {
    // A tag takes a word at a time, so one that faded away may now have half of each EPC.
    const faded = error instanceof TagError && ["no-tag", "power", "other"].includes(error.failure);
    throw faded ? outcomeUnknown("device", error.message) : error;
  }

  const found = await access.read({ ...target, hex: epc.hex }, "epc", PC_WORD, words + 1).catch((error) => {
    if (!leavesSessionUsable(error)) throw error;
    throw outcomeUnknown("device", `The new EPC was sent, but could not be read back. ${error.message}`);
  });
  // The tag works out the PC word's other bits by itself.
  if (found.subarray(2).equals(image.subarray(2)) && found.readUInt16BE() >> LENGTH_SHIFT === words) {
    return { hex: epc.hex, id: identify(epc.hex, found.readUInt16BE()) };
  }
  const [wrote, holds] = [image, found].map((bytes) => bytes.toString("hex").toUpperCase());
  const problem = `The tag's PC word and EPC read back as ${holds}, not ${wrote}. Set this tag aside.`;
  throw new OperationError("device", "mismatch", problem);
}

function pcFor(oldPc: number, { hex, numbering }: NewEpc): number {
  const pc = ((hex.length / 4) << LENGTH_SHIFT) | (oldPc & BELOW_LENGTH);
  // Without the toggle bit, the low byte holds attributes such as "hazardous", which stay.
  if (numbering === undefined || (numbering === 0 && !(oldPc & TOGGLE_BIT))) return pc;
  return (pc & ~NUMBERING) | numbering;
}
