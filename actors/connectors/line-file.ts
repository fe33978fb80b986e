import { constants, type FileHandle, mkdir, open, rename, stat } from "node:fs/promises";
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
  if (!stats.isFile()) {
    // A pipe or a terminal has no start, so it gets the header on each opening.
    const { header } = format;
    if (header) await withFile(path, APPEND, (file) => file.write(header));
    return 0;
  }
  const tail = await withFile(path, "r", (file) => unfinishedLine(file, stats.size));
  if (tail?.length === 0) return 0;
  return withFile(path, APPEND, async (file) => {
    // A power cut can leave zeros where the data never reached the disk.
    if (tail && (tail.at(-1) === 0 || format.isTorn(tail.toString()))) {
      await file.truncate(stats.size - tail.length);
      return tail.length;
    }
    await file.write("\n");
    return 0;
  });
}

export interface Layout {
  header?: string | undefined;
  /** In bytes. Only a single record that is larger takes a file past it. */
  rotateAt?: number | undefined;
  /** How many rotated files stay. */
  keep?: number;
}

/**
 * Moves what waits and fits from the backlog to the file, or else rotates the file. The file is opened each
 * time, so it may be moved away or deleted at any moment. After a failure the backlog holds exactly the
 * records that the file lacks.
 */
export function append(path: string, backlog: Backlog, layout: Layout = {}): Promise<void> {
  const { header = "", rotateAt = Infinity, keep = 1 } = layout;
  return withFile(path, APPEND, async (file) => {
    const stats = await file.stat();
    const start = Buffer.from(stats.isFile() && stats.size === 0 ? header : "");
    const room = stats.isFile() ? rotateAt - stats.size - start.length : Infinity;
    const records = backlog.head(room);
    if (records.length > room && stats.size > Buffer.byteLength(header)) {
      await file.datasync();
      return rotate(path, keep);
    }
    const bytes = start.length > 0 ? Buffer.concat([start, records]) : records;
    let written = 0;
    try {
      while (written < bytes.length) written += (await file.write(bytes, written)).bytesWritten;
    } finally {
      const partial = written < start.length ? written : backlog.remove(written - start.length);
      if (partial > 0) await takeBack(file, partial);
    }
  });
}

/** Shifts files only as far as the first free number, so a rotation that is cut short and repeated loses none. */
async function rotate(path: string, keep: number): Promise<void> {
  const numbered = (number: number): string => (number === 0 ? path : `${path}.${number}`);
  let free = 1;
  while (free < keep && (await stat(numbered(free)).catch(() => undefined))) free++;
  for (let to = free; to > 0; to--) await rename(numbered(to - 1), numbered(to));
}

/** Waits until the disk has what was appended, and the name of a new file. */
export function sync(path: string): Promise<void> {
  return withFile(path, APPEND, async (file) => {
    if (!(await file.stat()).isFile()) return;
    await file.datasync();
    // Not every file system can sync a folder.
    await withFile(dirname(path), "r", (folder) => folder.sync()).catch(() => {});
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
