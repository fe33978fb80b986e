import type { Sighting } from "../reader.ts";
import { hexOf } from "../uhf/bytes.ts";
import type { Reply } from "./frames.ts";
import { Command, type Dialect, Status } from "./protocol.ts";

export const UNREADABLE_TAGS = "a list of tags does not fit its frame";

function listsTags({ command, status }: Reply): boolean {
  const isInventory = command === Command.Inventory || command === Command.InventoryOne;
  return isInventory && status >= Status.Complete && status <= Status.MemoryFull;
}

/**
 * The tags in any frame, or nothing if they are unreadable. A list must fill its frame exactly, which nearly
 * always shows its dialect; `likely` decides the rest.
 */
export function tagsOf(reply: Reply, likely: Dialect = 288): Sighting[] | undefined {
  const { command, status, data } = reply;
  if (command === Command.Pushed && status === Status.Ok) return pushed(data);
  if (!listsTags(reply)) return [];

  const readings = likely === 288 ? [list288(data), list18(data)] : [list18(data), list288(data)];
  // A run of zeros in an EPC can pass for tags that have none, so such a reading comes last.
  const tags = readings.find((list) => list?.every(({ hex }) => hex)) ?? readings[0] ?? readings[1];
  // One model sends a stray byte after an empty list.
  if (!tags) return data.length <= 2 && !data[0] ? [] : undefined;
  return tags.filter(({ hex }) => hex);
}

/** An EPC is whole words. The 18 dialect sends it bare, and the 288 dialect with three more bytes. */
function pushed(data: Buffer): Sighting[] | undefined {
  if (data.length % 2 === 0) return data.length > 0 ? [{ hex: hexOf(data) }] : [];
  return entries(data.subarray(1), 1, data.readUInt8(0))?.filter(({ hex }) => hex);
}

const list18 = (data: Buffer) => entries(data.subarray(1), data[0] ?? 0);
const list288 = (data: Buffer) => entries(data.subarray(2), data[1] ?? 0, data[0] ?? 0);

/** Each is a length and an EPC. Where there are antenna bits, a signal strength of no known unit follows. */
function entries(bytes: Buffer, count: number, antennaBits?: number): Sighting[] | undefined {
  const antenna = Math.log2(antennaBits ?? 0) + 1;
  const tags: Sighting[] = [];
  let at = 0;
  while (tags.length < count) {
    const length = bytes[at++];
    if (length === undefined || length % 2 !== 0) return undefined;
    const tag: Sighting = { hex: hexOf(bytes.subarray(at, at + length)) };
    at += length;
    if (Number.isInteger(antenna)) tag.antenna = antenna;
    if (antennaBits !== undefined) tag.props = { rssiRaw: bytes[at++] ?? 0 };
    tags.push(tag);
  }
  return at === bytes.length ? tags : undefined;
}
