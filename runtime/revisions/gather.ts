// Makes a revision on the operator's machine, which has neither the gateway's environment nor its other files.
import { dirname, join, resolve } from "node:path";
import { catalog } from "../../actors/catalog.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import { readLimited } from "../../drivers/text.ts";
import { moduleKeys } from "../definitions/common.ts";
import { surveyActor } from "../definitions/fingerprint.ts";
import { collectFrom, LARGEST_FILE, type Materials } from "../definitions/materials.ts";
import { type Problem, Problems, TreeError } from "../definitions/problems.ts";
import { readTreeText } from "../definitions/tree.ts";
import { typeFinder } from "../definitions/types.ts";
import { validate } from "../definitions/validate.ts";
import { only } from "../definitions/values.ts";
import { keepingInspector } from "../workers/inspector.ts";
import { LARGEST_REVISION } from "./model.ts";
import { encodeRevision } from "./revision.ts";
import { actorsIn, cutActors, readUnresolved, type Written, writtenActors } from "./text.ts";

/** What problems in a revision's own text give as their file. */
export const REVISION_FILE = "actors";

export interface Gathered {
  bytes: Buffer;
  /** Moves a problem from the revision's text to its line in the operator's file. */
  locate(problem: Problem): Problem;
}

export function locator(file: string, linesAbove: number): (problem: Problem) => Problem {
  return (problem) =>
    problem.file === REVISION_FILE ? { ...problem, file, line: problem.line + linesAbove } : problem;
}

/** Throws a `TreeError` for what is missing here. All else is for the gateway to judge. */
export async function gather(file: string): Promise<Gathered> {
  const { text, linesAbove } = cutActors(readTreeText(file), file);
  const locate = locator(file, linesAbove);
  const problems = new Problems(REVISION_FILE);
  const actors = writtenActors(actorsIn(readUnresolved(text, problems), problems));
  const materials = await keepingInspector(() => materialsOf(actors, resolve(dirname(file)), problems));
  // A module's own faults name it from the tree file's folder.
  const beside = (problem: Problem) =>
    problem.file === REVISION_FILE
      ? locate(problem)
      : { ...problem, file: join(dirname(file), problem.file) };
  if (problems.count > 0) throw new TreeError(problems.toError().problems.map(beside));

  const bytes = encodeRevision({ text, ...materials });
  if (bytes.length <= LARGEST_REVISION) return { bytes, locate };
  throw new ReadpointError(
    "too-large",
    `With its modules and files, ${file} makes a revision of ${bytes.length} bytes, over the limit of ${LARGEST_REVISION}. Make them smaller.`,
  );
}

async function materialsOf(actors: Written[], folder: string, problems: Problems): Promise<Materials> {
  const { materials, findModule } = collectFrom(folder, problems);
  for (const { type, path, settings } of actors) {
    // The gateway may know types and settings that this readpoint does not.
    const ignored = new Problems("");
    const heap = validate(moduleKeys, only(settings, ["heap"]), path, ignored)?.output.heap;
    const found = await typeFinder(catalog, ignored, findModule)(type, [...path, "type"], heap);
    const { files = [] } = found ? await surveyActor(found.definition, settings, heap) : {};
    for (const { name, path: inner } of files) {
      const isOnGateway = name.hidden.length > 0;
      try {
        materials.files.set(
          name.written,
          isOnGateway ? null : readLimited(resolve(folder, name.text), LARGEST_FILE),
        );
      } catch (error) {
        if (!(error instanceof ReadpointError)) throw error;
        problems.add(name, [...path, ...inner], error.message);
      }
    }
  }
  return materials;
}
