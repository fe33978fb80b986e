// How an event cycle ends: its ECReports, and who gets them.
import type { ECReports, Report, TerminationCondition } from "../model.ts";
import type { Seen, Tags } from "../spec/compile.ts";
import { type Cause, type Cycle, showFault } from "./context.ts";

/** When a cycle counts as having ended. A timer that fires late must not move the next one. */
export function endOf({ schedule, host }: Cycle, condition: TerminationCondition): number {
  return condition === "DURATION" ? schedule.endsAt : host.clock.now();
}

export function finish(cycle: Cycle, termination: Cause<TerminationCondition>): void {
  const { host, current, settings } = cycle;
  cycle.schedule.stop(endOf(cycle, termination.condition));
  const { tags } = current;
  const unjudged = settings.permanent ? unjudgedTags(cycle, tags) : new Map<string, Seen>();
  if (unjudged.size > 0) cycle.prior = new Map([...cycle.prior].filter(([key]) => !unjudged.has(key)));
  publish(cycle, documentOf(cycle, termination, reportsOf(cycle)));
  cycle.prior = unjudged.size > 0 ? new Map([...unjudged, ...tags]) : tags;
  host.count("cycles");
  host.gauge("tags", tags.size);
  if (current.dropped > 0) host.count("readsDropped", current.dropped);
  const overflow = `A cycle saw more than ${settings.maxTags} tags and left the rest out. Shorten it, or raise maxTags.`;
  cycle.faults.overflow = current.dropped > 0 ? overflow : undefined;
  showFault(cycle);
}

/** The unread tags of the cycle before whose reader has not listened since this one began. */
function unjudgedTags({ host, prior, startedAt, settings }: Cycle, tags: Tags): Tags {
  const unjudged = new Map<string, Seen>();
  for (const [key, seen] of prior) {
    if (tags.has(key) || unjudged.size >= settings.maxTags) continue;
    const span = host.coverage(seen.read.reader);
    if (!span || span.since > startedAt || span.until <= startedAt) unjudged.set(key, seen);
  }
  return unjudged;
}

/** A cycle that a stop cuts short has not had the time to see every tag, so it reports none as gone. */
export function finishEarly(cycle: Cycle): void {
  const reports = reportsOf(cycle).filter(({ reportSet }) => reportSet !== "DELETIONS");
  publish(cycle, documentOf(cycle, { condition: "UNDEFINE" }, reports));
}

/** For the polls of a spec that is undefined between cycles. */
export function dismissPolls(cycle: Cycle): void {
  const cause = { condition: "UNDEFINE" } as const;
  const document = documentOf({ ...cycle, initiation: cause }, cause, []);
  cycle.polls.answer({ ...document, totalMilliseconds: 0 });
}

function reportsOf({ plan, current, prior, settings: { spec } }: Cycle): Report[] {
  return plan.reports(current.tags, prior).map(({ reportName, groups }) => {
    const reportSet = spec.reportSpecs.find((wanted) => wanted.reportName === reportName)?.reportSet;
    return { reportName, reportSet, groups };
  });
}

function publish(cycle: Cycle, document: ECReports): void {
  cycle.lastReport = document;
  cycle.polls.answer(document);
  if (!cycle.demand.subscribed || document.reports.length === 0) return;
  cycle.host.emit({ type: "report", report: { ...document } });
}

function documentOf(cycle: Cycle, termination: Cause<TerminationCondition>, reports: Report[]): ECReports {
  const { host, settings, initiation, startedAt } = cycle;
  return {
    specName: settings.specName,
    date: new Date(host.clock.wall()).toISOString(),
    ALEID: host.gateway,
    totalMilliseconds: Math.round(host.clock.now() - startedAt),
    initiationCondition: initiation.condition,
    ...(initiation.trigger && { initiationTrigger: initiation.trigger }),
    terminationCondition: termination.condition,
    ...(termination.trigger && { terminationTrigger: termination.trigger }),
    reports,
    ...(settings.spec.includeSpecInReports && { ECSpec: settings.spec }),
  };
}
