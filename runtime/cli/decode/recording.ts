import { ReadpointError } from "../../../drivers/errors.ts";
import { LARGEST_RECORDING } from "../../../drivers/recording.ts";
import { decodeText, readLimited } from "../../../drivers/text.ts";
import type { Decoder } from "./decoders.ts";
import { parseHexDump } from "./hex-dump.ts";

/** What a file holds: the device's own bytes, or those bytes written as hex. */
export type Spelling = "raw" | "hex";

/** The bytes that a device sent, from a file or, for `-`, from standard input. */
export async function readRecording(path: string, decoder: Decoder, spelling?: Spelling): Promise<Buffer> {
  if (path === "-") return deviceBytes(await readInput(), "input", decoder, spelling);
  return deviceBytes(readLimited(path, LARGEST_RECORDING), path, decoder, spelling);
}

async function readInput(): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let total = 0;
  for await (const chunk of process.stdin) {
    chunks.push(chunk);
    total += chunk.length;
    if (total <= LARGEST_RECORDING) continue;
    throw new ReadpointError(
      "too-large",
      `The input is over the limit of ${LARGEST_RECORDING} bytes. Split it.`,
    );
  }
  return Buffer.concat(chunks);
}

/** Works out how the file is spelt, unless told. */
export function deviceBytes(file: Buffer, name: string, decoder: Decoder, spelling?: Spelling): Buffer {
  if (spelling === "raw") return file;
  const wide = utf16Of(file);
  const text = spelling === "hex" ? decodeText(file, name) : (wide ?? utf8Of(file));
  if (text === undefined) return file;
  const dump = parseHexDump(text);
  if (decoder.sendsText && spelling !== "hex") {
    const own = wide === undefined ? file : Buffer.from(wide);
    return Buffer.isBuffer(dump) && isDumpOfText(dump, own, decoder) ? dump : own;
  }
  if (Buffer.isBuffer(dump)) return dump;
  const remedy = "Leave only the bytes that the device sent, and put # before any remark.";
  throw new ReadpointError("invalid", `${name}:${dump.line}: ${dump.problem}. ${remedy}`);
}

/** Many binary frames start as UTF-16 does, with every other byte zero, so most of the text must be ASCII too. */
function utf16Of(file: Buffer): string | undefined {
  if (!/^(\xff\xfe|\xfe\xff|([^\0]\0){2}|(\0[^\0]){2})/.test(file.toString("latin1", 0, 4))) return undefined;
  try {
    const text = decodeText(file, "");
    const start = text.slice(0, 4096);
    return start.replace(/[ -~\t\n]/g, "").length <= start.length / 3 ? text : undefined;
  } catch {
    return undefined;
  }
}

function utf8Of(file: Buffer): string | undefined {
  // A remark may be in any code page, but no editor leaves control characters in a text.
  if (file.some((byte) => byte < 9 || (byte > 13 && byte < 32))) return undefined;
  const text = new TextDecoder().decode(file).replace(/\r\n?/g, "\n");
  return /^[^#\n]*\uFFFD/m.test(text) ? undefined : text;
}

/**
 * `33 30 37 …` may be a dump of a device's text, or itself a tag that the device printed in hex. A device ends
 * its lines, so a dump shows their ends, while a tag that happens to hold ASCII digits has none.
 */
function isDumpOfText(dump: Buffer, own: Buffer, { decode }: Decoder): boolean {
  const hasTags = (bytes: Buffer) => decode(bytes, () => {}).length > 0;
  const text = dump.toString("latin1");
  if (text.endsWith("\r\n") && /^[ -~\t\r\n]*$/.test(text)) return true;
  const endOfLines = Math.max(dump.lastIndexOf("\n"), dump.lastIndexOf("\r")) + 1;
  if (hasTags(dump.subarray(0, endOfLines))) return true;
  return !hasTags(own) && (hasTags(dump) || /[ -~]{8}/.test(text));
}
