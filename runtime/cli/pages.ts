/// <reference lib="es2024.arraybuffer" />
import { closeSync, fstatSync, openSync, readSync } from "node:fs";

/**
 * Reads a large file without `malloc`: a resizable buffer gets its pages from the system.
 * Once glibc has freed a large block, it keeps up to twice that size idle for each thread, for good.
 */
export function readIntoPages(file: string): Buffer {
  const descriptor = openSync(file, "r");
  try {
    const { size } = fstatSync(descriptor);
    const bytes = Buffer.from(new ArrayBuffer(size, { maxByteLength: size }));
    for (let filled = 0; filled < size; ) {
      const count = readSync(descriptor, bytes, filled, size - filled, filled);
      if (count === 0) return bytes.subarray(0, filled);
      filled += count;
    }
    return bytes;
  } finally {
    closeSync(descriptor);
  }
}
