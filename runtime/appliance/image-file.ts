// Replaces the settings in an image file's FAT partition, through mtools, which needs no root.
import { spawnSync } from "node:child_process";
import { closeSync, fsyncSync, mkdtempSync, openSync, readSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf, ReadpointError, systemCodeOf } from "../../drivers/errors.ts";
import { type Files, writeFiles } from "./card.ts";

const SECTOR = 512;
const FIRST_PARTITION = 446;
const FAT32_TYPES = [0x0b, 0x0c];
/** By the hex that such a file starts with. */
const UNPACKERS = {
  fd377a585a00: "xz --decompress --keep",
  "1f8b": "gunzip --keep",
  "28b52ffd": "unzstd",
  "504b0304": "unzip",
};

export function writeIntoImage(path: string, files: Files): void {
  const image = openImage(path);
  const staging = mkdtempSync(join(tmpdir(), "readpoint-image-"));
  try {
    const mtools = mtoolsFor(image, partitionOffset(image, path));
    if (mtools("mdir", "::/readpoint") !== undefined) throw notOurs(path);
    writeFiles(staging, files);
    mtools("mcopy", "::/readpoint/README.txt", staging);
    // The old settings go only once the new ones are in.
    mtools("mdeltree", "::/incoming");
    const failure =
      mtools("mcopy", "-s", "-Q", staging, "::/incoming") ??
      mtools("mdeltree", "::/readpoint") ??
      mtools("mren", "::/incoming", "::/readpoint");
    if (failure !== undefined) throw new ReadpointError("unavailable", `${path} was not written: ${failure}`);
    fsyncSync(image);
  } finally {
    closeSync(image);
    rmSync(staging, { recursive: true, force: true });
  }
}

function openImage(path: string): number {
  try {
    if (statSync(path).isFile()) return openSync(path, "r+");
  } catch (error) {
    throw systemCodeOf(error) === "ENOENT"
      ? new ReadpointError("not-found", `${path} does not exist. Check the path.`)
      : new ReadpointError("unavailable", `${path} cannot be written: ${messageOf(error)}`);
  }
  throw new ReadpointError(
    "forbidden",
    `${path} is not a plain file, and readpoint never writes to a device. Name the .img file, then flash it with Raspberry Pi Imager or dd.`,
  );
}

function partitionOffset(image: number, path: string): number {
  const sector = Buffer.alloc(SECTOR);
  readSync(image, sector, 0, SECTOR, 0);
  const [, unpacker] =
    Object.entries(UNPACKERS).find(([start]) => sector.toString("hex").startsWith(start)) ?? [];
  if (unpacker) {
    throw new ReadpointError(
      "invalid",
      `${path} is compressed. Unpack it with "${unpacker}", and name the .img file.`,
    );
  }
  const isFat =
    sector.readUInt16BE(SECTOR - 2) === 0x55aa && FAT32_TYPES.includes(sector.readUInt8(FIRST_PARTITION + 4));
  if (!isFat) throw notOurs(path);
  return sector.readUInt32LE(FIRST_PARTITION + 8) * SECTOR;
}

function notOurs(path: string): ReadpointError {
  return new ReadpointError(
    "invalid",
    `${path} is not a readpoint image: it has no FAT partition with a readpoint folder. On another system, install the package instead.`,
  );
}

/** The function returns what went wrong, if anything did. */
function mtoolsFor(image: number, offset: number): (tool: string, ...args: string[]) => string | undefined {
  return (tool, ...args) => {
    // It gets the open file, since it would read "@@" in a name as an offset.
    const { error, status, stderr } = spawnSync(tool, ["-i", `/dev/fd/3@@${offset}`, ...args], {
      stdio: ["ignore", "ignore", "pipe", image],
      env: { ...process.env, LC_ALL: "C.UTF-8" },
      encoding: "utf8",
    });
    if (!error) return status === 0 ? undefined : stderr.trim();
    throw new ReadpointError(
      "unavailable",
      `${tool} cannot be run: ${messageOf(error)}. Install mtools, or flash the image and copy the files onto the card.`,
    );
  };
}
