import { dirname } from "node:path";
import type { ECSpec } from "../../actors/ale/model.ts";
import type { Findings } from "../../actors/ale/spec/problems.ts";
import { attempt } from "../../drivers/epc/invalid.ts";
import { decodeText, readLimited } from "../../drivers/text.ts";
import { formatProblem, type Problem, TreeError } from "../definitions/problems.ts";
import { LIMITS } from "../definitions/syntax.ts";
import { loadTree, parseTree } from "../definitions/tree.ts";
import { flatten } from "../supervision/spec.ts";

interface Verdict {
  sentence: string;
  facts: object;
  warnings?: Problem[];
}

export default async function check(file: string, options: { json?: boolean }): Promise<void> {
  // Read once, since it may be a pipe.
  const bytes = attempt(() => readLimited(file, LIMITS.bytes));
  try {
    const { sentence, facts, warnings } = await judge(file, bytes);
    for (const warning of warnings ?? []) console.error(`warning: ${formatProblem(warning)}`);
    console.log(
      options.json
        ? JSON.stringify({ ok: true, file, ...facts, problems: [], warnings })
        : `${file} is valid: ${sentence}.`,
    );
  } catch (error) {
    if (options.json && error instanceof TreeError)
      console.log(JSON.stringify({ ok: false, file, problems: error.problems }));
    throw error;
  }
}

async function judge(file: string, bytes: Buffer | undefined): Promise<Verdict> {
  if (bytes && isXml(bytes)) {
    const { checkSpecFile } = await import("../../actors/ale/xml/check.ts");
    return judgeSpec(file, checkSpecFile(bytes, file));
  }
  const text = bytes && attempt(() => decodeText(bytes, file));
  const spec = text && jsonSpec(text);
  if (!spec) return judgeTree(file, text);
  const { checkSpecJson } = await import("../../actors/ale/spec/check.ts");
  return judgeSpec(file, checkSpecJson(spec));
}

/** A tree file may be JSON too, but has none of a spec's keys at its top. */
function jsonSpec(text: string): object | undefined {
  try {
    const value = JSON.parse(text);
    const isSpec = ["logicalReaders", "boundarySpec", "reportSpecs"].some((key) => key in value);
    return isSpec && !("actors" in value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** It starts with "<", after any byte-order mark and blanks, in UTF-8 or UTF-16. YAML's own "<<" is no tag. */
function isXml(bytes: Buffer): boolean {
  return /^[\xEF\xBB\xBF\xFE\xFF\s]*<(?!<)/.test(bytes.toString("latin1").replaceAll("\0", ""));
}

const counted = (count: number, thing: string) => `${count} ${thing}${count === 1 ? "" : "s"}`;

async function judgeTree(file: string, text: string | undefined): Promise<Verdict> {
  // Of a file that cannot be read, `loadTree` says why.
  const tree = await (text === undefined ? loadTree(file) : parseTree(text, file, dirname(file)));
  const actors = tree.root.children.flatMap(flatten).length;
  return { sentence: `gateway ${tree.id}, ${counted(actors, "actor")}`, facts: { id: tree.id, actors } };
}

function judgeSpec(file: string, { spec, ...found }: Findings & { spec?: ECSpec }): Verdict {
  const placed = (list: typeof found.problems) =>
    list.map(({ line = 1, path, message }) => ({ file, line, column: 1, path, message }));
  if (!spec || found.problems.length > 0) throw new TreeError(placed(found.problems));
  const [readers, reports] = [spec.logicalReaders.length, spec.reportSpecs.length];
  return {
    sentence: `an ECSpec with ${counted(readers, "logical reader")} and ${counted(reports, "report")}`,
    facts: { readers, reports },
    warnings: placed(found.warnings),
  };
}
