import type { Read } from "../../kit/events.ts";
import type { Group, Member, Report, ReportSpec } from "../model.ts";

/** A tag in one cycle, with the wall times of its first and last sighting in ms. */
export interface Seen {
  read: Read;
  first: number;
  last: number;
}

/** By primary key. */
export type Tags = ReadonlyMap<string, Seen>;

/** One report spec, compiled. */
export interface ReportPlan {
  spec: ReportSpec;
  passes(read: Read): boolean;
  /** Absent where the report is not grouped. */
  groupOf?(read: Read): string | undefined;
  /** Absent where the report only counts. */
  memberOf?(seen: Seen): Member;
}

/** Nothing where the spec wants this cycle's report left out. */
export function buildReport(plan: ReportPlan, current: Tags, prior: Tags): Report | undefined {
  const { reportName, reportSet, reportIfEmpty, reportOnlyOnChange } = plan.spec;
  if (reportOnlyOnChange && !hasChanged(plan, current, prior)) return undefined;
  const tags: Seen[] = [];
  for (const [key, seen] of reportSet === "DELETIONS" ? prior : current) {
    const stayed = reportSet !== "CURRENT" && prior.has(key) && current.has(key);
    if (!stayed && plan.passes(seen.read)) tags.push(seen);
  }
  if (tags.length === 0 && !reportIfEmpty) return undefined;
  return { reportName, groups: grouped(plan, tags).map(([name, members]) => groupOf(plan, name, members)) };
}

function hasChanged({ passes }: ReportPlan, current: Tags, prior: Tags): boolean {
  const counts = (seen: Seen | undefined) => seen !== undefined && passes(seen.read);
  for (const [key, seen] of current) if (counts(seen) !== counts(prior.get(key))) return true;
  for (const [key, seen] of prior) if (!current.has(key) && counts(seen)) return true;
  return false;
}

/** The default group comes first. It may be empty only where it is the only one that there could be. */
function grouped(plan: ReportPlan, tags: Seen[]): [string | undefined, Seen[]][] {
  if (!plan.groupOf) return [[undefined, tags]];
  const groups = new Map<string | undefined, Seen[]>([[undefined, []]]);
  for (const seen of tags) {
    const name = plan.groupOf(seen.read);
    const members = groups.get(name);
    if (members) members.push(seen);
    else groups.set(name, [seen]);
  }
  return [...groups].filter(([, members]) => members.length > 0);
}

function groupOf({ spec, memberOf }: ReportPlan, groupName: string | undefined, tags: Seen[]): Group {
  return {
    ...(groupName !== undefined && { groupName }),
    ...(memberOf && { members: tags.map(memberOf) }),
    ...(spec.output.includeCount && { count: tags.length }),
  };
}
