// The hot path. It works on offsets, and allocates nothing but a sighting.
import type { ReaderSink, Sighting } from "../reader.ts";
import { epc96Text } from "./epc-text.ts";
import { Parameter, TID_OPERATION, TV_BYTES } from "./protocol.ts";

export type ReportSink = Pick<ReaderSink, "sighting" | "noise">;

/** A Gen2 tag sends at most 496. */
const LONGEST_EPC_BITS = 512;
const LONGEST_TID_BYTES = 64;

/** Reads the body of an RO_ACCESS_REPORT. Damage costs only what lies behind it in the same parameter. */
export function readReport(bytes: Buffer, start: number, end: number, sink: ReportSink): void {
  for (let at = start; at < end; ) {
    const next = endOfParameter(bytes, at, end);
    if (next === undefined) {
      sink.noise(`the last ${end - at} bytes of a tag report are no LLRP parameter`);
      return;
    }
    if (typeAt(bytes, at) === Parameter.TagReportData) readTag(bytes, at + 4, next, sink);
    at = next;
  }
}

function readTag(bytes: Buffer, start: number, end: number, sink: ReportSink): void {
  const sighting: Sighting = { hex: "" };
  for (let at = start; at < end; ) {
    const next = endOfParameter(bytes, at, end);
    if (next === undefined) {
      sink.noise(`the last ${end - at} bytes of a read are no LLRP parameter`);
      break;
    }
    readField(bytes, at, next, sighting);
    at = next;
  }
  if (sighting.hex === "") sink.noise(`a read has no EPC of 1 to ${LONGEST_EPC_BITS} bits`);
  else sink.sighting(sighting);
}

function readField(bytes: Buffer, at: number, end: number, sighting: Sighting): void {
  const type = typeAt(bytes, at);
  const value = at + 1;
  switch (type) {
    case Parameter.EPC_96:
      sighting.hex = epc96Text(bytes, value);
      break;
    case Parameter.EPCData:
      sighting.hex = bitsAt(bytes, at + 4, end);
      break;
    case Parameter.C1G2ReadOpSpecResult:
      readTid(bytes, at + 4, end, sighting);
      break;
    case Parameter.PeakRSSI:
      sighting.rssi = bytes.readInt8(value);
      break;
    case Parameter.C1G2_PC:
      sighting.pc = bytes.readUInt16BE(value);
      break;
    case Parameter.AntennaID:
    case Parameter.TagSeenCount: {
      // Both count from 1, so a zero says nothing.
      const number = bytes.readUInt16BE(value);
      if (number > 0) sighting[type === Parameter.AntennaID ? "antenna" : "count"] = number;
      break;
    }
    // The last-seen time comes second, and wins.
    case Parameter.FirstSeenTimestampUTC:
    case Parameter.LastSeenTimestampUTC: {
      const micros = bytes.readUInt32BE(value) * 2 ** 32 + bytes.readUInt32BE(value + 4);
      if (Number.isSafeInteger(micros)) sighting.readerTime = Math.floor(micros / 1000);
      break;
    }
  }
}

/** A result holds its code, the OpSpec's id, a count of words and the words. */
function readTid(bytes: Buffer, at: number, end: number, sighting: Sighting): void {
  const data = at + 5;
  if (data >= end || bytes[at] !== 0 || bytes.readUInt16BE(at + 1) !== TID_OPERATION) return;
  if (data + 2 * bytes.readUInt16BE(at + 3) !== end || end - data > LONGEST_TID_BYTES) return;
  sighting.tid = bytes.toString("hex", data, end).toUpperCase();
}

function bitsAt(bytes: Buffer, at: number, end: number): string {
  const bits = at + 2 <= end ? bytes.readUInt16BE(at) : 0;
  const last = at + 2 + Math.ceil(bits / 8);
  return bits <= LONGEST_EPC_BITS && last <= end ? bytes.toString("hex", at + 2, last).toUpperCase() : "";
}

function typeAt(bytes: Buffer, at: number): number {
  const first = bytes.readUInt8(at);
  if (first >= 0x80) return first & 0x7f;
  const type = bytes.readUInt16BE(at) & 0x3ff;
  // A TLV that claims a TV's number need not have its size, so it counts as unknown.
  return type < 128 ? 0 : type;
}

/** Undefined if the parameter overruns `end`, or is a TV of unknown size. */
function endOfParameter(bytes: Buffer, at: number, end: number): number | undefined {
  const first = bytes.readUInt8(at);
  if (first >= 0x80) {
    const size = TV_BYTES[first & 0x7f];
    return size !== undefined && at + 1 + size <= end ? at + 1 + size : undefined;
  }
  const length = at + 4 <= end ? bytes.readUInt16BE(at + 2) : 0;
  return length >= 4 && at + length <= end ? at + length : undefined;
}
