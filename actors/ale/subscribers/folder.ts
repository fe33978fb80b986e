import { lstatSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { quote, ReadpointError } from "../../../drivers/errors.ts";

/**
 * Where a client's absolute path is in `folder`, which stands for the root unless the path already starts
 * with it. Throws if a symbolic link, or anything but folders and one plain file, is on the way.
 */
export function fileWithin(folder: string, path: string): string {
  const normal = join(sep, path);
  const inside = relative(normal.startsWith(join(folder, sep)) ? folder : sep, normal);
  const steps = inside.split(sep);
  let reached = folder;
  for (const [index, step] of steps.entries()) {
    reached = join(reached, step);
    const found = lstatSync(reached, { throwIfNoEntry: false });
    const isLast = index === steps.length - 1;
    if (step !== "" && (!found || (isLast ? found.isFile() : found.isDirectory()))) continue;
    const problem = found?.isSymbolicLink() ? "a symbolic link" : `not a ${isLast ? "plain file" : "folder"}`;
    throw new ReadpointError("forbidden", `${quote(step)} is ${problem}. Choose another path.`);
  }
  return reached;
}
