import { statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import type { ActorDefinition } from "../../actors/kit/define-actor.ts";
import { bundleModule, ModuleError } from "./bundle.ts";
import { loadBundle } from "./load-bundle.ts";
import type { Path, Problems } from "./problems.ts";
import type { FindType } from "./types.ts";
import { show, type Text } from "./values.ts";

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Finds users' modules on disk, relative to `folder`. Each is loaded once, however many actors name it. */
export function moduleFinder(folder: string, problems: Problems): FindType {
  const loaded = new Map<string, ActorDefinition | undefined>();

  async function load(
    file: string,
    type: Text,
    path: Path,
    heap?: number,
  ): Promise<ActorDefinition | undefined> {
    if (!isFile(file)) {
      problems.add(type, path, `There is no file ${show(type)}. Give its path from the tree file's folder.`);
      return undefined;
    }
    try {
      return await loadBundle(await bundleModule(file), heap);
    } catch (error) {
      if (!(error instanceof ModuleError)) throw error;
      const shownFolder = join(dirname(problems.file), relative(folder, dirname(file)));
      for (const { at, message } of error.faults) {
        if (at) problems.add(at, [], message, join(shownFolder, at.file));
        else problems.add(type, path, `${show(type)} cannot be used. ${message}`);
      }
      return undefined;
    }
  }

  return async (type, path, heap) => {
    const file = resolve(folder, type.text);
    if (!loaded.has(file)) loaded.set(file, await load(file, type, path, heap));
    const definition = loaded.get(file);
    return definition && { type: type.written, definition };
  };
}
