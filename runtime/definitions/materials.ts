import { resolve } from "node:path";
import { attempt } from "../../drivers/epc/invalid.ts";
import { readLimited } from "../../drivers/text.ts";
import type { FindFile } from "./fingerprint.ts";
import { isModuleDefinition } from "./load-bundle.ts";
import { moduleFinder } from "./modules.ts";
import type { Problems } from "./problems.ts";
import type { FindType } from "./types.ts";

export const LARGEST_FILE = 8 * 2 ** 20;

/** The code and files that a tree's actors name, by those names as written. They are keys, and never paths. */
export interface Materials {
  /** Bundled code. */
  modules: Map<string, string>;
  /** `null` stands for a file that is left on the gateway's own disk. */
  files: Map<string, Uint8Array | null>;
}

/** What the file holds. If it cannot be read, the actor's own check is the one to say why. */
export function contentOf(path: string): Uint8Array | undefined {
  return attempt(() => readLimited(path, LARGEST_FILE));
}

/** Finds modules and files on disk, and keeps what it found. */
export function collectFrom(
  folder: string,
  problems: Problems,
): { materials: Materials; findModule: FindType; findFile: FindFile } {
  const materials: Materials = { modules: new Map(), files: new Map() };
  const findOnDisk = moduleFinder(folder, problems);
  return {
    materials,
    async findModule(type, path, heap) {
      const found = await findOnDisk(type, path, heap);
      if (found && isModuleDefinition(found.definition))
        materials.modules.set(type.written, found.definition.code);
      return found;
    },
    findFile({ text, written }) {
      const content = contentOf(resolve(folder, text));
      materials.files.set(written, content ?? null);
      return { path: text, content };
    },
  };
}
