import { loadTree, type Problem, type Tree, TreeError } from "../definitions/tree.ts";
import { flatten } from "../supervision/spec.ts";

export default async function check(file: string, options: { json?: boolean }): Promise<void> {
  let tree: Tree;
  try {
    tree = await loadTree(file);
  } catch (error) {
    if (options.json && error instanceof TreeError) printJson(file, error.problems);
    throw error;
  }
  const actors = tree.root.children.flatMap(flatten).length;
  if (options.json) printJson(file, [], { id: tree.id, actors });
  else console.log(`${file} is valid: gateway ${tree.id}, ${actors} ${actors === 1 ? "actor" : "actors"}.`);
}

function printJson(file: string, problems: readonly Problem[], summary?: object): void {
  console.log(JSON.stringify({ ok: problems.length === 0, file, ...summary, problems }));
}
