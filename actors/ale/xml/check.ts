import { quote, ReadpointError } from "../../../drivers/errors.ts";
import { readXml } from "../../../drivers/xml/read.ts";
import type { XmlElement } from "../../../drivers/xml/tree.ts";
import type { ECSpec } from "../model.ts";
import { inspectSpec } from "../spec/compile.ts";
import type { Findings, SpecProblem } from "../spec/problems.ts";
import { examineSpec } from "./read.ts";

/** What `readSpec` and `compileSpec` would say of a document, all at once and by line. */
export function checkSpecFile(input: Uint8Array | string, name: string): Findings & { spec?: ECSpec } {
  let root: XmlElement;
  try {
    root = readXml(input, { name });
  } catch (error) {
    if (!(error instanceof ReadpointError)) throw error;
    const [, line = 1, message = error.message] =
      /^:(\d+): (.*)/s.exec(error.message.slice(name.length)) ?? [];
    return refusal(Number(line), message);
  }
  if (root.name.toLowerCase() !== "ecspec") {
    return refusal(root.line, `The root element is ${quote(root.name)}. Give an ECSpec or a tree file.`);
  }
  const { value: spec, lineOf, ...written } = examineSpec(root);
  const meant = inspectSpec(spec);
  const byLine = (...problems: SpecProblem[]) =>
    problems
      .map((each) => ({ ...each, line: each.line ?? lineOf(each.path) }))
      .sort((a, b) => a.line - b.line);
  return {
    spec,
    problems: byLine(...written.problems, ...meant.problems),
    warnings: byLine(...written.warnings, ...meant.warnings),
  };
}

function refusal(line: number, message: string): Findings {
  return { problems: [{ path: [], message, line }], warnings: [] };
}
