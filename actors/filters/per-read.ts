import { setup } from "xstate";
import { type ActorDefinition, type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { DeltaEvent, Read, ReadsEvent, ViewEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";

type TagEvent = ReadsEvent | ViewEvent | DeltaEvent;

/** Returns the read to pass on, or a constant reason for holding it back. */
export type Judge = (read: Read) => Read | string;

/** Returns the same array if every read passes as it is. */
function judgeAll(reads: Read[], judge: Judge, host: Host): Read[] {
  let passed: Read[] | undefined;
  let index = 0;
  for (const read of reads) {
    const verdict = judge(read);
    if (verdict !== read) passed ??= reads.slice(0, index);
    if (typeof verdict === "string") host.filtered(read, verdict);
    else passed?.push(verdict);
    index++;
  }
  return passed ?? reads;
}

/** Emits what `judge` leaves of an event. An emptied view is still news; an emptied batch or delta is not. */
export function emitJudged(event: TagEvent, judge: Judge, host: Host): void {
  if (event.type === "delta") {
    const arrived = judgeAll(event.arrived, judge, host);
    const departed = judgeAll(event.departed, judge, host);
    if (arrived === event.arrived && departed === event.departed) host.emit(event);
    else if (arrived.length + departed.length > 0) host.emit({ ...event, arrived, departed });
    return;
  }
  const reads = judgeAll(event.reads, judge, host);
  if (reads === event.reads) host.emit(event);
  else if (reads.length > 0 || event.type === "view") host.emit({ ...event, reads });
}

interface PerReadFilter<Settings>
  extends Pick<ActorDefinition<Settings>, "description" | "settings" | "check"> {
  /** Runs once, at the start. */
  judge(settings: Settings, host: Host): Judge;
}

/** A filter that judges each read by itself, in batches, views and deltas alike. */
export function definePerReadFilter<Settings>({
  judge,
  ...definition
}: PerReadFilter<Settings>): ActorDefinition<Settings> {
  const logic = setup({
    types: {} as { context: { host: Host; judge: Judge }; events: TagEvent; input: ActorInput<Settings> },
    actions: { pass: ({ context, event }) => emitJudged(event, context.judge, context.host) },
  }).createMachine({
    context: ({ input: { settings, host } }) => ({ host, judge: judge(settings, host) }),
    initial: "filtering",
    states: {
      filtering: {
        on: { reads: { actions: "pass" }, view: { actions: "pass" }, delta: { actions: "pass" } },
      },
    },
  });
  return defineActor({
    ...definition,
    kind: "filter",
    version: 1,
    consumes: ["reads", "view", "delta"],
    logic,
  });
}

export function withProps(read: Read, props: Read["props"]): Read {
  return { ...read, props: { ...read.props, ...props } };
}

type Test = (read: Read) => boolean;

function anyOf(tests: readonly Test[], read: Read): boolean {
  for (const test of tests) if (test(read)) return true;
  return false;
}

/** Passes what is included and not excluded. Without `include`, everything is included. */
export function includeExclude(include: readonly Test[] | undefined, exclude: readonly Test[]): Judge {
  return (read) => {
    if (include && !anyOf(include, read)) return "not included";
    return anyOf(exclude, read) ? "excluded" : read;
  };
}
