import { LARGEST_FRAME } from "./framer.ts";
import { HEADER_BYTES, Message } from "./protocol.ts";

/** The header and first parameter of a tag report, or of an event such as the one that opens a connection. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: it searches bytes
const LANDMARK = /[\x04\x08](?:\x3d\x00.{7}\x00\xf0|\x3f\x00.{7}\x00\xf6)/gs;

/**
 * The whole messages in a recording. A connection ends at a bad header, but a recording goes on with the next
 * connection, so here the next report or event is looked for.
 */
export function* recordedMessages(capture: Buffer, noise: (reason: string) => void): Generator<Buffer> {
  const landmarks = capture.toString("latin1").matchAll(LANDMARK);
  let landmark = -1;
  let at = 0;
  while (at < capture.length) {
    while (landmark <= at) landmark = landmarks.next().value?.index ?? capture.length;
    const end = at + lengthAt(capture, at);
    if (end > at && end <= landmark) {
      yield capture.subarray(at, end);
      at = end;
    } else {
      noise(`${landmark - at} bytes are no whole LLRP message`);
      at = landmark;
    }
  }
}

/** Zero where no message can start. */
function lengthAt(bytes: Buffer, at: number): number {
  if (at + HEADER_BYTES > bytes.length) return 0;
  const version = (bytes.readUInt8(at) >> 2) & 0x07;
  const length = bytes.readUInt32BE(at + 2);
  return version >= 1 && version <= 2 && length >= HEADER_BYTES && length <= LARGEST_FRAME ? length : 0;
}

export function isReport(message: Buffer): boolean {
  return (message.readUInt16BE(0) & 0x3ff) === Message.RO_ACCESS_REPORT;
}
