import { quote, ReadpointError } from "../../drivers/errors.ts";

export type Path = readonly (string | number)[];

/** Both count from 1. */
export interface Position {
  line: number;
  column: number;
}

export interface Problem extends Position {
  file: string;
  /** The keys that lead to the value, such as `["actors", "door", "at"]`. Empty for the file as a whole. */
  path: Path;
  message: string;
}

export const START: Position = { line: 1, column: 1 };
const MOST_PROBLEMS = 200;

function formatStep(step: string | number): string {
  if (typeof step === "number") return `[${step}]`;
  return /^[\w.-]{1,64}$/.test(step) ? `.${step}` : `[${quote(step)}]`;
}

export function formatProblem({ file, line, path, message }: Problem): string {
  const where = path.map(formatStep).join("").replace(/^\./, "");
  return `${file}:${line}: ${where && `${where}: `}${message}`;
}

/** Everything that is wrong with a tree file. Its message has one line for each problem. */
export class TreeError extends ReadpointError {
  override readonly name = "TreeError";
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    super("invalid", problems.map(formatProblem).join("\n"));
    this.problems = problems;
  }
}

/** Collects what the stages of a check find, so that the user hears of it all at once. */
export class Problems {
  readonly file: string;
  readonly #found = new Map<string, Problem>();

  constructor(file: string) {
    this.file = file;
  }

  add({ line, column }: Position, path: Path, message: string, file = this.file): void {
    // An alias repeats a value, and a module may serve several actors. Either is still one mistake.
    const key = JSON.stringify([file, line, column, message]);
    if (!this.#found.has(key)) this.#found.set(key, { file, line, column, path, message });
    if (this.#found.size < MOST_PROBLEMS) return;
    const last = `Checking stopped after ${MOST_PROBLEMS} problems. Mend these and check again.`;
    throw new TreeError([...this.#inOrder(), { file, line, column, path: [], message: last }]);
  }

  /** For a problem after which the rest of the file cannot be judged. */
  fatal(at: Position, path: Path, message: string): TreeError {
    this.add(at, path, message);
    return this.toError();
  }

  get count(): number {
    return this.#found.size;
  }

  toError(): TreeError {
    return new TreeError(this.#inOrder());
  }

  #inOrder(): Problem[] {
    const rank = ({ file }: Problem) => (file === this.file ? "" : file);
    return [...this.#found.values()].sort(
      (a, b) => rank(a).localeCompare(rank(b)) || a.line - b.line || a.column - b.column,
    );
  }
}
