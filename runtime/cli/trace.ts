import { monitoringOperations, type TraceStep, type TraceSummary } from "../monitoring/operations.ts";
import { type FollowFlags, follow } from "./follow.ts";
import { aligned, printable, printableJson } from "./terminal.ts";

const LOSSES: TraceStep["verdict"][] = ["filtered", "overflowed", "crashed"];

/** Prints the tag's way through the tree whenever a verdict changes, and once more at the end with the totals. */
export default async function trace(epc: string, flags: FollowFlags): Promise<void> {
  let latest: TraceStep[] | undefined;
  let printed: TraceStep[] = [];
  const print = (steps: TraceStep[]): void => {
    console.log(`${tableOf(steps).join("\n")}\n`);
    printed = steps;
  };

  await follow<TraceSummary>(flags, {
    op: "trace",
    body: { epc },
    listen: (client, signal) => client.listen(monitoringOperations.traceTag, {}, { epc }, { signal }),
    show(summary) {
      if (!latest) console.error(printable(`Waiting for ${epc} to be read.`));
      latest = summary.steps;
      if (latest.length === 0) return;
      if (flags.json) console.log(printableJson(summary));
      else if (gistOf(latest) !== gistOf(printed)) print(latest);
    },
  });
  if (latest?.length === 0) console.error("No actor met the tag.");
  else if (latest && latest !== printed && !flags.json) print(latest);
}

function gistOf(steps: TraceStep[]): string {
  return steps.map(({ actor, detail }) => `${actor} ${detail}`).join("\n");
}

function tableOf(steps: TraceStep[]): string[] {
  const rows = steps.map((step) => [
    LOSSES.includes(step.verdict) ? "!" : "",
    step.actor,
    step.type,
    ...[step.in, step.out, step.dropped].map((count) => (count ? String(count) : "")),
    step.detail,
  ]);
  return aligned([[" ", "ACTOR", "TYPE", "IN", "OUT", "DROPPED"], ...rows]);
}
