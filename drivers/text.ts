import { closeSync, openSync, readSync } from "node:fs";
import { messageOf, ReadpointError, systemCodeOf } from "./errors.ts";

/** Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ending. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf("\uFFFD")).split("\n").length;
    throw new ReadpointError(
      "invalid",
      `${name}:${line}: this is not UTF-8 or UTF-16 text. Save it as UTF-8.`,
    );
  }
}

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return "utf-8";
}

const CHUNK_BYTES = 64 * 1024;

/** Reads at most `limit` bytes, so a huge file or an endless device is refused at once. */
export function readLimited(path: string, limit: number): Buffer {
  const chunks: Buffer[] = [];
  let total = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    while (total <= limit) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
  } catch (error) {
    throw unreadable(path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  throw new ReadpointError("too-large", `${path} is over the limit of ${limit} bytes. Is it the right file?`);
}

export function readText(path: string, limit: number): string {
  return decodeText(readLimited(path, limit), path);
}

function unreadable(path: string, error: unknown): ReadpointError {
  switch (systemCodeOf(error)) {
    case "ENOENT":
      return new ReadpointError("not-found", `${path} does not exist. Check the path.`);
    case "EISDIR":
      return new ReadpointError("invalid", `${path} is a folder. Name a file.`);
    default:
      return new ReadpointError("unavailable", `${path} cannot be read: ${messageOf(error)}`);
  }
}
