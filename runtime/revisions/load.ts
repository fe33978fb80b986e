// Checks a revision whole on the gateway, and makes specs of it. Nothing that runs is touched.
import { resolve } from "node:path";
import { catalog } from "../../actors/catalog.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import { checkActors } from "../definitions/actors.ts";
import { ModuleError } from "../definitions/bundle.ts";
import { readDocument } from "../definitions/document.ts";
import type { FindFile } from "../definitions/fingerprint.ts";
import { loadBundle } from "../definitions/load-bundle.ts";
import { contentOf } from "../definitions/materials.ts";
import { Problems, TreeError } from "../definitions/problems.ts";
import { type ActorType, type FindType, typeFinder } from "../definitions/types.ts";
import { show } from "../definitions/values.ts";
import type { SupervisorSpec } from "../supervision/spec.ts";
import type { Archive } from "./archive.ts";
import { REVISION_FILE } from "./gather.ts";
import type { Kept } from "./ledger.ts";
import type { Source } from "./model.ts";
import { decodeRevision, idOf, type Revision } from "./revision.ts";
import { actorsIn } from "./text.ts";

/** What of the gateway a revision cannot change. */
export interface Site {
  folder: string;
  hasMqtt: boolean;
  hasHttp: boolean;
  archive: Archive;
}

export interface Loaded extends Kept {
  revision: Revision;
  root: SupervisorSpec;
  /** Where its files were unpacked. */
  paths: string[];
}

const NOT_BROUGHT = "is not part of this revision. Only a push can bring code and files.";

/** Throws a `TreeError` with every problem, or another `ReadpointError`. */
export async function loadRevision(bytes: Uint8Array, source: Source, site: Site): Promise<Loaded> {
  const { folder, hasMqtt, hasHttp, archive } = site;
  const revision = decodeRevision(bytes);
  const problems = new Problems(REVISION_FILE);
  const actors = actorsIn(readDocument(revision.text, process.env, problems), problems);
  const paths = await archive.unpack(revision);

  const findFile: FindFile = (name) => {
    const content = revision.files.get(name.written);
    if (content === undefined) throw new ReadpointError("not-found", `${show(name)} ${NOT_BROUGHT}`);
    const path = paths.get(name.written) ?? name.text;
    return { path, content: content ?? contentOf(resolve(folder, path)) };
  };
  const findType = typeFinder(catalog, problems, bundledModules(revision, problems));
  const surroundings = {
    findType,
    findFile,
    hasMqtt,
    hasHttp,
    resolve: (path: string) => resolve(folder, path),
  };
  const root = await checkActors(actors, surroundings, problems);
  if (problems.count === 0) return { id: idOf(bytes), source, revision, root, paths: [...paths.values()] };

  const named = (message: string) =>
    [...paths].reduce((text, [name, path]) => text.split(path).join(name), message);
  throw new TreeError(problems.toError().problems.map((each) => ({ ...each, message: named(each.message) })));
}

function bundledModules({ modules }: Revision, problems: Problems): FindType {
  const loaded = new Map<string, ActorType | undefined>();
  const load: FindType = async (type, path, heap) => {
    const code = modules.get(type.written);
    try {
      if (code !== undefined) return { type: type.written, definition: await loadBundle(code, heap) };
      problems.add(type, path, `${show(type)} ${NOT_BROUGHT}`);
    } catch (error) {
      if (!(error instanceof ModuleError)) throw error;
      problems.add(type, path, `${show(type)} cannot be used. ${error.message}`);
    }
    return undefined;
  };
  return async (type, path, heap) => {
    if (!loaded.has(type.written)) loaded.set(type.written, await load(type, path, heap));
    return loaded.get(type.written);
  };
}
