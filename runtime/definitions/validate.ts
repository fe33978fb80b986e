import * as v from "valibot";
import type { SettingProblem } from "../../actors/kit/define-actor.ts";
import { messageOf, quote } from "../../drivers/errors.ts";
import { convert, Findings, type Place } from "./convert.ts";
import type { Path, Problems } from "./problems.ts";
import { type Issue, missing, NO_MESSAGE, scrub, sentence } from "./sentences.ts";
import { entryOf, partsOf, type Value } from "./values.ts";

export interface Valid<Output> {
  /** The written value, converted to what the schema expects. Unlike `output`, it is always plain data. */
  input: unknown;
  output: Output;
  /** Lists a problem that a later check found in this value, on the right line and without secrets. */
  report(problem: SettingProblem): void;
}

/** Checks a written value against a schema. Returns nothing if it is unusable, having listed why. */
export function validate<Output>(
  schema: v.GenericSchema<unknown, Output>,
  value: Value,
  path: Path,
  problems: Problems,
): Valid<Output> | undefined {
  const findings = new Findings();
  const whole: Place = { path, value, schema, secret: false };
  const placeOf = (full: Path) => findings.nearest(full) ?? whole;

  function report(problem: SettingProblem): void {
    const full = [...path, ...problem.path];
    const { value } = placeOf(full);
    if (value.kind === "map" && value.incomplete && problem.path.length === 0) return;
    problems.add(value, full, scrub(problem.message, findings.places.values()));
  }

  function reportIssue(issue: Issue, base: Path): void {
    const full = [
      ...base,
      ...(issue.path ?? []).map(({ key }) => (typeof key === "number" ? key : String(key))),
    ];
    const place = placeOf(full);
    const { value } = place;
    const listed = ({ kind }: Value) =>
      kind === "broken" || (kind === "empty" && findings.complaints.length > 0);
    if (listed(value) || (issue.type === "union" && partsOf(value).some(listed))) return;
    if (value.kind === "map" && value.incomplete && issue.kind !== "schema") return;
    // Of a union's branches, the one that got furthest is the one that was meant.
    const telling = issue.issues?.find((inner) => inner.path || inner.kind !== "schema");
    const key = String(full.at(-1));
    if (telling && issue.message === NO_MESSAGE) {
      reportIssue(telling, full);
    } else if (place.path.length < full.length && issue.input === undefined && issue.kind === "schema") {
      problems.add(value, place.path, missing(key, place));
    } else if (issue.path?.at(-1)?.origin === "key") {
      const owner = placeOf(full.slice(0, -1)).value;
      const remedy = issue.message === NO_MESSAGE ? "Choose another." : issue.message;
      const at = (owner.kind === "map" && entryOf(owner, key)) || value;
      problems.add(
        at,
        full,
        remedy.includes(quote(key)) ? remedy : `${quote(key)} is not a valid key here. ${remedy}`,
      );
    } else {
      problems.add(value, full, sentence(issue, place, findings.places.values()));
    }
  }

  let input: unknown;
  let result: v.SafeParseResult<typeof schema>;
  try {
    input = convert(whole, findings);
    result = v.safeParse(schema, input, { message: NO_MESSAGE, abortPipeEarly: true });
  } catch (error) {
    report({ path: [], message: messageOf(error) });
    return undefined;
  }
  for (const complaint of findings.complaints) problems.add(complaint.at, complaint.path, complaint.message);
  for (const issue of result.issues ?? []) reportIssue(issue, path);
  return result.success ? { input, output: result.output, report } : undefined;
}
