import { ReadpointError } from "../../../drivers/errors.ts";
import { AleException, type ExceptionName } from "../exceptions.ts";

/** The keys of the JSON form that lead to a value. */
export type Path = readonly (string | number)[];

export interface SpecProblem {
  path: Path;
  message: string;
  /** Known where the spec came as XML. */
  line?: number;
}

const MOST_PROBLEMS = 100;

function describe({ path, message, line }: SpecProblem): string {
  const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`));
  return [line && `line ${line}`, steps.join("").slice(1), message].filter(Boolean).join(": ");
}

/** Everything that is wrong with a spec. Its message has one line for each problem. */
export class SpecError extends AleException {
  readonly problems: readonly SpecProblem[];

  constructor(exception: ExceptionName, problems: readonly SpecProblem[]) {
    super(exception, problems.map(describe).join("\n"));
    this.problems = problems;
  }
}

export interface Findings {
  problems: SpecProblem[];
  /** What is accepted, but may not do what its author hoped. */
  warnings: SpecProblem[];
}

/** A place in a spec. All places of one spec share their findings, so that the user hears of it all at once. */
export class Place {
  readonly path: Path;
  readonly findings: Findings;

  constructor(path: Path = [], findings: Findings = { problems: [], warnings: [] }) {
    this.path = path;
    this.findings = findings;
  }

  at(...steps: Path): Place {
    return new Place([...this.path, ...steps], this.findings);
  }

  refuse(message: string, line?: number): undefined {
    this.#note(this.findings.problems, message, line);
  }

  warn(message: string, line?: number): void {
    this.#note(this.findings.warnings, message, line);
  }

  /** The result of `work`, or nothing once its complaint is noted. */
  attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof ReadpointError)) throw error;
      return this.refuse(error.message);
    }
  }

  #note(list: SpecProblem[], message: string, line?: number): void {
    if (list.length < MOST_PROBLEMS) list.push({ path: this.path, message, ...(line && { line }) });
    else if (list.length === MOST_PROBLEMS)
      list.push({ path: [], message: "There is more. Mend these first." });
  }
}
