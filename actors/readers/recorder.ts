import { constants, mkdir, open } from "node:fs/promises";
import { dirname } from "node:path";
import * as v from "valibot";
import { messageOf } from "../../drivers/errors.ts";
import { LARGEST_RECORDING } from "../../drivers/recording.ts";
import type { Host } from "../kit/host.ts";
import { about, size } from "../kit/settings.ts";

const limit = v.pipe(
  size,
  v.check((bytes) => bytes <= LARGEST_RECORDING, "Give a size up to 8MiB."),
);

export const recordSetting = about(
  "Appends all bytes that the device sends to a file, for readpoint decode and readpoint shim --replay.",
  v.optional(
    v.strictObject({
      path: about(
        "The file, relative to the tree file.",
        v.pipe(v.string(), v.nonEmpty(), v.maxLength(1024)),
      ),
      limit: about("Recording stops when the file is this large. At most 8MiB.", v.optional(limit, "4MiB")),
    }),
  ),
);

export type RecordSettings = NonNullable<v.InferOutput<typeof recordSetting>>;

const GATHER_MS = 200;
/** Past this the disk has stalled. A recording with a gap in it would mislead, so it ends. */
const MOST_UNWRITTEN = 4 * 2 ** 20;
/** Without O_NONBLOCK, a named pipe would hold one of Node's four file threads for ever. */
const APPEND = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | constants.O_NONBLOCK;
/** What a device sends may include its tags' passwords. */
const OWNER_ONLY = 0o600;

/** Saves what a device sends. The reader never waits for it, and whatever goes wrong ends only the recording. */
export class Recorder {
  readonly #host: Host;
  readonly #path: string;
  readonly #limit: number;
  #gathered: Buffer[] = [];
  #unwritten = 0;
  #writes = Promise.resolve();
  #ended = false;
  #full = false;

  constructor(host: Host, { path, limit }: RecordSettings) {
    this.#host = host;
    this.#path = host.resolve(path);
    this.#limit = limit;
    host.signal.addEventListener("abort", this.#flush);
  }

  add(chunk: Buffer): void {
    if (this.#ended) return;
    this.#unwritten += chunk.length;
    if (this.#gathered.push(Buffer.from(chunk)) === 1) this.#host.clock.after(GATHER_MS, this.#flush);
    if (this.#unwritten <= MOST_UNWRITTEN) return;
    this.#flush();
    this.#end("the disk does not keep up. Record to a faster one");
  }

  readonly #flush = (): void => {
    const bytes = Buffer.concat(this.#gathered.splice(0));
    if (bytes.length === 0) return;
    this.#writes = this.#writes
      .then(() => this.#append(bytes))
      .catch((error) => this.#end(`${messageOf(error)}. Check the path and the free space`));
  };

  async #append(bytes: Buffer): Promise<void> {
    if (this.#full) return;
    await mkdir(dirname(this.#path), { recursive: true });
    const file = await open(this.#path, APPEND, OWNER_ONLY);
    try {
      const stats = await file.stat();
      if (!stats.isFile()) throw new Error("it is not a plain file");
      const room = Math.max(this.#limit - stats.size, 0);
      await file.appendFile(bytes.length > room ? cut(bytes, room) : bytes);
      this.#unwritten -= bytes.length;
      this.#full = bytes.length >= room;
      if (!this.#full) return;
      this.#end(
        `it has reached its limit of ${this.#limit} bytes. Move it away and restart the reader for more`,
      );
    } finally {
      await file.close();
    }
  }

  #end(reason: string): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#gathered = [];
    const detail = `Recording to ${this.#path} has stopped: ${reason}.`;
    this.#host.log.warn(detail);
    this.#host.emit({ type: "misc", name: "recording-stopped", data: { detail } });
  }
}

/** Ends at a line's end where there is one, since half a line of hex would pass for another tag. */
function cut(bytes: Buffer, room: number): Buffer {
  const fitting = bytes.subarray(0, room);
  return fitting.subarray(0, Math.max(fitting.lastIndexOf("\n"), fitting.lastIndexOf("\r")) + 1 || room);
}
