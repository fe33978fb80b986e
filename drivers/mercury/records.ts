import type { ReaderSink, Sighting } from "../reader.ts";
import { codeOf, hexOf } from "../uhf/bytes.ts";
import { tagIdOf } from "../uhf/gen2.ts";
import type { Reply } from "./frames.ts";
import { GEN2, Op, Option, Status } from "./protocol.ts";

/** What may stand before a tag's EPC, with its size, in the order of the metadata mask's bits from the lowest. */
const METADATA = [
  ["count", 1],
  ["rssi", 1],
  ["antenna", 1],
  ["kHz", 3],
  ["ms", 4],
  ["phase", 2],
  ["protocol", 1],
  ["dataBits", 2],
  ["gpio", 1],
  ["q", 1],
  ["linkFrequency", 1],
  ["target", 1],
] as const;

type Metadata = Partial<Record<(typeof METADATA)[number][0], number>>;
type Listener = Pick<ReaderSink, "sighting" | "noise">;

const STREAMING = 0x0008;
const TAG_RECORD = 1;

/** Whether an inventory frame is part of a stream. The others end a timed inventory, and hold a count. */
export function isStreamed({ op, data }: Reply): boolean {
  return op === Op.Inventory && (data.length < 3 || (data.readUInt16BE(1) & STREAMING) !== 0);
}

/** Reports the tags in any frame: one if it is streamed, several if they were fetched, and else none. */
export function readTags(reply: Reply, listener: Listener): void {
  const { op, status, data } = reply;
  if (status !== Status.Ok || data.length < 4) return;
  if (op === Op.FetchTags && data.length > 4) {
    readRecords(data.subarray(4), data.readUInt16BE(0), data.readUInt8(3), listener);
  } else if (isStreamed(reply)) {
    const hasMask = (data.readUInt8(0) & Option.Metadata) !== 0;
    const typeAt = hasMask ? 5 : 3;
    if (data[typeAt] !== TAG_RECORD) return;
    readRecords(data.subarray(typeAt + 1), hasMask ? data.readUInt16BE(3) : 0, 1, listener);
  }
}

function readRecords(bytes: Buffer, mask: number, count: number, listener: Listener): void {
  if (mask >> METADATA.length) {
    listener.noise(`a tag record has the unknown metadata mask ${codeOf(mask, 4)}`);
    return;
  }
  let at = 0;
  const take = (size: number): Buffer => {
    at += size;
    return bytes.subarray(at - size, at);
  };
  const number = (size: number): number => {
    at += size;
    return at <= bytes.length ? bytes.readUIntBE(at - size, size) : 0;
  };

  for (let record = 0; record < count; record++) {
    const metadata: Metadata = {};
    let memory: Buffer | undefined;
    METADATA.forEach(([name, size], bit) => {
      if (!(mask & (1 << bit))) return;
      const value = number(size);
      metadata[name] = value;
      if (name === "dataBits" && value > 0) memory = take(Math.ceil(value / 8));
    });
    const idAndCrc = take(Math.ceil(number(2) / 8));
    if (at > bytes.length) {
      listener.noise("a tag record is cut short");
      return;
    }
    const sighting = sightingOf(idAndCrc.subarray(0, -2), metadata, memory);
    if (sighting) listener.sighting(sighting);
    else listener.noise("a tag record holds no EPC");
  }
}

function sightingOf(id: Buffer, metadata: Metadata, memory: Buffer | undefined): Sighting | undefined {
  const { protocol = GEN2, antenna = 0, rssi, count } = metadata;
  // Only Gen2 tags have a PC word.
  const sighting: Sighting | undefined = protocol === GEN2 ? tagIdOf(id) : { hex: hexOf(id) };
  if (!sighting?.hex) return undefined;
  const sendingPort = antenna >> 4;
  if (sendingPort > 0) sighting.antenna = sendingPort;
  if (rssi !== undefined) sighting.rssi = (rssi << 24) >> 24;
  if (count) sighting.count = count;
  if (memory) sighting.props = { data: hexOf(memory) };
  return sighting;
}
