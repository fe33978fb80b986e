import { constants, type FileHandle, mkdir, open, stat } from "node:fs/promises";
import { dirname } from "node:path";
import type { Backlog } from "./backlog.ts";
import type { Format } from "./formats.ts";

// Without O_NONBLOCK, a pipe that nobody reads would hold one of Node's four file threads for ever.
const APPEND = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | constants.O_NONBLOCK;
const LINE_FEED = 0x0a;
const FIRST_LOOK = 64 * 1024;
const LONGEST_TORN_LINE = 16 * 1024 * 1024;

/** Creates the folder, and leaves the file ending in a whole line. Returns how many bytes it cut off. */
export async function prepare(path: string, format: Format): Promise<number> {
  await mkdir(dirname(path), { recursive: true });
  await withFile(path, APPEND, async () => {});
  const stats = await stat(path);
  if (!stats.isFile()) return 0;
  const tail = await withFile(path, "r", (file) => unfinishedLine(file, stats.size));
  if (tail?.length === 0) return 0;
  return withFile(path, APPEND, async (file) => {
    if (tail && format.isTorn(tail.toString())) {
      await file.truncate(stats.size - tail.length);
      return tail.length;
    }
    await file.write("\n");
    return 0;
  });
}

/**
 * Moves what now waits from the backlog to the file. The file is opened each time, so it may be moved away or
 * deleted at any moment. After a failure the backlog holds exactly the records that the file lacks.
 */
export function append(path: string, backlog: Backlog): Promise<void> {
  return withFile(path, APPEND, async (file) => {
    const bytes = Buffer.concat(backlog.records);
    let written = 0;
    try {
      while (written < bytes.length) written += (await file.write(bytes, written)).bytesWritten;
    } finally {
      const partial = backlog.remove(written);
      if (partial > 0) await takeBack(file, partial);
    }
  });
}

/** Waits until the disk has what was appended. */
export function sync(path: string): Promise<void> {
  return withFile(path, APPEND, async (file) => {
    if ((await file.stat()).isFile()) await file.datasync();
  });
}

async function takeBack(file: FileHandle, bytes: number): Promise<void> {
  const stats = await file.stat();
  if (stats.isFile()) await file.truncate(stats.size - bytes);
}

/** What follows the last line feed, or `undefined` if that is too long to be ours. */
async function unfinishedLine(file: FileHandle, size: number): Promise<Buffer | undefined> {
  for (let look = FIRST_LOOK; look <= LONGEST_TORN_LINE; look *= 4) {
    const tail = Buffer.alloc(Math.min(look, size));
    await file.read(tail, 0, tail.length, size - tail.length);
    const start = tail.lastIndexOf(LINE_FEED) + 1;
    if (start > 0 || tail.length === size) return tail.subarray(start);
  }
  return undefined;
}

async function withFile<Result>(
  path: string,
  flags: string | number,
  use: (file: FileHandle) => Promise<Result>,
): Promise<Result> {
  const file = await open(path, flags);
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}
