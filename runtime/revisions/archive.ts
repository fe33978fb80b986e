import { mkdir, open, readdir, readFile, rename, rm } from "node:fs/promises";
import { dirname, extname, join } from "node:path";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import { hashOf } from "../definitions/fingerprint.ts";
import { idOf, type Revision } from "./revision.ts";

/** Revisions on disk, and the files that they bring. Each is named by its hash, so no name from outside is a path. */
export class Archive {
  readonly #folder: string;

  constructor(dataFolder: string) {
    this.#folder = join(dataFolder, "revisions");
  }

  save(bytes: Uint8Array): Promise<void> {
    return this.#write(this.#pathOf(idOf(bytes)), bytes);
  }

  async load(id: string): Promise<Uint8Array> {
    const path = this.#pathOf(id);
    const bytes = await readFile(path).catch((error) => {
      throw new ReadpointError("not-found", `Revision ${id} cannot be read: ${messageOf(error)}`);
    });
    if (idOf(bytes) !== id) throw new ReadpointError("invalid", `${path} is damaged. Push it again.`);
    return bytes;
  }

  /** Gives each file a path, which is the same in every revision that has it. */
  async unpack({ files }: Revision): Promise<Map<string, string>> {
    const paths = new Map<string, string>();
    for (const [name, content] of files) {
      if (!content) continue;
      const extension = /^\.\w{1,10}$/.exec(extname(name))?.[0] ?? "";
      const path = join(this.#folder, `file-${hashOf(content)}${extension}`);
      await this.#write(path, content);
      paths.set(name, path);
    }
    return paths;
  }

  /** Deletes all but these revisions and unpacked files. */
  async sweep(ids: readonly string[], paths: readonly string[]): Promise<void> {
    const needed = new Set([...ids.map((id) => this.#pathOf(id)), ...paths]);
    for (const name of await readdir(this.#folder)) {
      const path = join(this.#folder, name);
      if (!needed.has(path)) await rm(path, { force: true });
    }
  }

  #pathOf(id: string): string {
    return join(this.#folder, `${id}.cbor`);
  }

  async #write(path: string, content: Uint8Array): Promise<void> {
    if ((await readFile(path).catch(() => undefined))?.equals(content)) return;
    try {
      await mkdir(this.#folder, { recursive: true });
      await writeDurably(path, content);
    } catch (error) {
      throw new ReadpointError(
        "unavailable",
        `Cannot write to ${this.#folder}: ${messageOf(error)}. Free some space or check the disk.`,
      );
    }
  }
}

async function writeDurably(path: string, content: Uint8Array): Promise<void> {
  // A tree's text may hold passwords.
  const file = await open(`${path}.new`, "w", 0o600);
  try {
    await file.writeFile(content);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(`${path}.new`, path);
  const folder = await open(dirname(path), "r");
  await folder.sync().finally(() => folder.close());
}
