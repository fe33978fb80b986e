import { quote } from "../../../drivers/errors.ts";
import type { Read } from "../../kit/events.ts";
import { parseTrigger } from "../../triggers/uri.ts";
import type { BoundarySpec, ECSpec, Report, ReportSpec } from "../model.ts";
import { buildReport, type ReportPlan, type Tags } from "../report/build.ts";
import { compileFilter } from "./filter.ts";
import { compileGroups } from "./groups.ts";
import { compileKey } from "./key.ts";
import { compileOutput } from "./output.ts";
import { type Findings, Place, SpecError } from "./problems.ts";
import { ecSpec, LIMITS, shapeProblems } from "./schema.ts";

export type { Seen, Tags } from "../report/build.ts";

export interface Plan {
  /** The primary key. A read without one is ignored. */
  keyOf(read: Read): string | undefined;
  passesAnyFilter(read: Read): boolean;
  /** In the order of their specs, without those that are to be left out. */
  reports(current: Tags, prior: Tags): Report[];
}

/** Throws `ECSpecValidation` with every problem. Whether the readers exist is for the engine to say. */
export function compileSpec(spec: ECSpec): Plan {
  const place = new Place();
  const plan = compile(place, spec);
  if (plan && place.findings.problems.length === 0) return plan;
  throw new SpecError("ECSpecValidation", place.findings.problems);
}

/** The verdict of `compileSpec` as lists. */
export function inspectSpec(spec: ECSpec): Findings {
  const place = new Place();
  compile(place, spec);
  return place.findings;
}

function compile(place: Place, spec: ECSpec): Plan | undefined {
  const faults = shapeProblems(ecSpec, spec);
  for (const { path, message } of faults) place.at(...path).refuse(message);
  // Anything but a bad time leaves a spec too large or too broken to look into.
  if (faults.some(({ path }) => path[0] !== "boundarySpec" || !isTime(path[1]))) return undefined;
  const patterns = spec.reportSpecs.reduce((sum, report) => sum + countPatterns(report), 0);
  if (patterns > LIMITS.patternsInAll) {
    return place
      .at("reportSpecs")
      .refuse(`There are ${patterns} patterns in all. Give at most ${LIMITS.patternsInAll}.`);
  }

  checkReaders(place.at("logicalReaders"), spec.logicalReaders);
  checkBoundary(place.at("boundarySpec"), spec.boundarySpec);
  const plans = compileReports(place.at("reportSpecs"), spec.reportSpecs);
  return {
    keyOf: compileKey(place.at("primaryKeyFields"), spec.primaryKeyFields),
    passesAnyFilter: (read) => plans.some(({ passes }) => passes(read)),
    reports: (current, prior) => plans.flatMap((plan) => buildReport(plan, current, prior) ?? []),
  };
}

const isTime = (key: unknown) => key === "repeatPeriod" || key === "duration" || key === "stableSetInterval";

function countPatterns({ filterSpec = {}, groupSpec }: ReportSpec): number {
  const { includePatterns, excludePatterns, filterList = [] } = filterSpec;
  const lists = [
    includePatterns,
    excludePatterns,
    groupSpec?.patterns,
    ...filterList.map(({ patList }) => patList),
  ];
  return lists.reduce((sum, list) => sum + (list?.length ?? 0), 0);
}

function checkReaders(place: Place, names: string[]): void {
  if (names.length === 0) place.refuse("There is no logicalReader. Name at least one.");
  if (names.includes("")) place.at(names.indexOf("")).refuse("The logicalReader is empty. Name a reader.");
}

function checkBoundary(place: Place, boundary: BoundarySpec): void {
  for (const key of ["startTriggers", "stopTriggers"] as const) {
    for (const [index, uri] of (boundary[key] ?? []).entries())
      place.at(key, index).attempt(() => parseTrigger(uri));
  }
  const { stopTriggers, duration, stableSetInterval, whenDataAvailable } = boundary;
  if (stopTriggers?.length || duration || stableSetInterval || whenDataAvailable) return;
  place.refuse(
    "There is no stop condition. Give a duration, a stableSetInterval, a stop trigger or whenDataAvailable.",
  );
}

function compileReports(place: Place, specs: ReportSpec[]): ReportPlan[] {
  if (specs.length === 0) place.refuse("There is no reportSpec. Give at least one.");
  return specs.map((spec, index) => {
    const here = place.at(index);
    if (specs.findIndex(({ reportName }) => reportName === spec.reportName) < index) {
      here.at("reportName").refuse(`Two reports are named ${quote(spec.reportName)}. Rename one.`);
    }
    return {
      spec,
      passes: compileFilter(here.at("filterSpec"), spec.filterSpec),
      groupOf: compileGroups(here.at("groupSpec"), spec.groupSpec),
      memberOf: compileOutput(here, spec),
    };
  });
}
