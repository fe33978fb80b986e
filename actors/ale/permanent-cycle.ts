import * as v from "valibot";
import { messageOf, quote } from "../../drivers/errors.ts";
import { suggest } from "../../drivers/suggest.ts";
import { readLimited } from "../../drivers/text.ts";
import { readXml } from "../../drivers/xml/read.ts";
import { type CheckContext, defineActor, type SettingProblem } from "../kit/define-actor.ts";
import type { Host } from "../kit/host.ts";
import { about } from "../kit/settings.ts";
import type { CycleSettings } from "./cycle/context.ts";
import { cycleLogic } from "./cycle/machine.ts";
import { loadTriggers, triggerProblem } from "./cycle/triggers.ts";
import type { ECSpec } from "./model.ts";
import { treeReaders } from "./readers/sources.ts";
import { maxTags } from "./settings.ts";
import { inspectSpec } from "./spec/compile.ts";
import { ecSpec } from "./spec/schema.ts";
import { readSpec } from "./xml/read.ts";

const LARGEST_FILE = 2 ** 20;

const settings = v.strictObject({
  spec: about("The ECSpec in its JSON form. Give this or file.", v.optional(ecSpec)),
  file: about(
    "An XML file that holds the ECSpec.",
    v.optional(v.pipe(v.string(), v.nonEmpty("Name a file."), v.maxLength(4096), v.metadata({ file: true }))),
  ),
  maxTags,
});

type Settings = v.InferOutput<typeof settings>;

function specOf({ spec, file = "" }: Settings, resolve: (path: string) => string): ECSpec {
  return spec ?? readSpec(readXml(readLimited(resolve(file), LARGEST_FILE)));
}

function cycleOf(given: Settings, host: Host): CycleSettings {
  const spec = specOf(given, host.resolve);
  const wired = host.actors().find(({ name }) => name === host.name)?.from ?? [];
  return {
    specName: host.name,
    spec,
    maxTags: given.maxTags,
    permanent: true,
    demand: () => ({
      from: wired.length > 0 ? wired : spec.logicalReaders,
      smoothers: [],
      missing: [],
      subscribed: true,
    }),
    triggers: () => loadTriggers(spec.boundarySpec, { rule: undefined, folder: "/" }),
    select: wired.length > 0 ? selector(spec, host) : undefined,
  };
}

/** Keeps the reads of the spec's logical readers. Each reader is looked up at its first read. */
function selector({ logicalReaders }: ECSpec, host: Host): CycleSettings["select"] {
  const verdicts = new Map<string, boolean>();
  function belongs(reader: string): boolean {
    let verdict = verdicts.get(reader);
    if (verdict === undefined) {
      const tree = treeReaders(host);
      verdict = logicalReaders.some((name) => name === reader || tree.get(name)?.members.includes(reader));
      if (verdicts.size > 2 * tree.size) verdicts.clear();
      verdicts.set(reader, verdict);
    }
    return verdict;
  }
  return (reads) => reads.filter((read) => belongs(read.reader));
}

function problemsOf(spec: ECSpec, { readers, hasMqtt }: CheckContext): SettingProblem[] {
  const problems: SettingProblem[] = inspectSpec(spec).problems;
  const unusable = problems.length === 0 && triggerProblem(spec.boundarySpec, hasMqtt);
  if (unusable) problems.push({ path: ["boundarySpec"], message: unusable });
  const known = [...new Set([...readers.keys(), ...[...readers.values()].flat()])];
  for (const [index, name] of spec.logicalReaders.entries()) {
    if (known.includes(name)) continue;
    const message = `No reader or group is named ${quote(name)}. ${suggest(name, known)}`;
    problems.push({ path: ["logicalReaders", index], message });
  }
  return problems;
}

export default defineActor({
  kind: "service",
  version: 1,
  description: "Runs an ALE event cycle for good, and emits its reports.",
  settings,
  consumes: ["reads", "misc"],
  emits: ["report"],
  fromOptional: true,
  logic: cycleLogic(cycleOf),
  check(given, context): SettingProblem[] {
    if ((given.spec === undefined) === (given.file === undefined)) {
      return [{ path: [], message: 'Give either "spec" or "file".' }];
    }
    try {
      return problemsOf(specOf(given, context.resolve), context).map(({ path, message }) =>
        given.spec
          ? { path: ["spec", ...path], message }
          : { path: ["file"], message: `${path.join(".")}: ${message}` },
      );
    } catch (error) {
      return messageOf(error)
        .split("\n")
        .map((message) => ({ path: ["file"], message }));
    }
  },
});
