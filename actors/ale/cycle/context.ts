// What the event cycle's statechart keeps, and what its transitions do.
import { quote } from "../../../drivers/errors.ts";
import type { Read } from "../../kit/events.ts";
import type { Host } from "../../kit/host.ts";
import type { ECReports, ECSpec, InitiationCondition } from "../model.ts";
import type { Sources } from "../readers/sources.ts";
import { compileSpec, type Plan, type Tags } from "../spec/compile.ts";
import { OBSERVED } from "./calls.ts";
import { Collection } from "./collection.ts";
import { Polls } from "./polls.ts";
import { Schedule } from "./schedule.ts";
import { type TriggerActors, Triggers } from "./triggers.ts";

/** What can change around a spec. Its actor asks again after a restart and on `REFRESH`. */
export interface Demand extends Sources {
  subscribed: boolean;
}

export interface CycleSettings {
  specName: string;
  spec: ECSpec;
  maxTags: number;
  demand(): Demand;
  triggers(): Promise<TriggerActors>;
  /** Narrows each batch, where the sources carry more than the logical readers' reads. */
  select?: ((reads: readonly Read[]) => readonly Read[]) | undefined;
  /** Of the tree. It reports when it is stopped, and takes no tag for gone while its reader is deaf. */
  permanent?: boolean;
}

export interface Cause<Condition> {
  condition: Condition;
  trigger?: string | undefined;
}

export interface Cycle {
  host: Host;
  settings: CycleSettings;
  plan: Plan;
  schedule: Schedule;
  polls: Polls;
  triggers: Triggers;
  demand: Demand;
  initiation: Cause<InitiationCondition>;
  startedAt: number;
  current: Collection;
  prior: Tags;
  lastReport?: ECReports;
  faults: { triggers?: string; overflow?: string | undefined };
}

export function createCycle(settings: CycleSettings, host: Host): Cycle {
  const plan = compileSpec(settings.spec);
  return {
    host,
    settings,
    plan,
    schedule: new Schedule(settings.spec.boundarySpec),
    polls: new Polls(),
    triggers: new Triggers(host, settings.spec.boundarySpec),
    demand: settings.demand(),
    initiation: { condition: "REQUESTED" },
    startedAt: 0,
    current: emptyCollection({ host, settings, plan }),
    prior: new Map(),
    faults: {},
  };
}

function emptyCollection({ host, settings, plan }: Pick<Cycle, "host" | "settings" | "plan">): Collection {
  const { whenDataAvailable = false } = settings.spec.boundarySpec;
  return new Collection(plan, settings.maxTags, whenDataAvailable, host.clock.now());
}

export function isWanted({ demand, polls }: Cycle): boolean {
  return demand.subscribed || polls.size > 0;
}

/** While nobody wants reports, no read is sent to the spec at all. */
export function listen(cycle: Cycle): void {
  const sources = isWanted(cycle) ? cycle.demand.from : [];
  cycle.triggers.watch(sources);
  cycle.host.listenTo([...sources, ...cycle.triggers.names]);
  showFault(cycle);
}

export function showFault({ host, demand: { missing }, faults }: Cycle): void {
  const gone = `The tree no longer has ${missing.map(quote).join(", ")}. Put it back, or define the spec anew.`;
  host.fault(missing.length > 0 ? gone : (faults.triggers ?? faults.overflow));
}

export function rest(cycle: Cycle): void {
  cycle.schedule.forget();
  cycle.current = emptyCollection(cycle);
  cycle.prior = new Map();
}

export function begin(cycle: Cycle, initiation: Cause<InitiationCondition>): void {
  const { host, schedule, triggers, demand } = cycle;
  const [now, wall] = [host.clock.now(), host.clock.wall()];
  if (initiation.condition === "REPEAT_PERIOD") schedule.repeat(now);
  else schedule.start(now);
  const current = emptyCollection(cycle);
  Object.assign(cycle, { initiation, startedAt: now, current });
  if (initiation.trigger) current.add(triggers.readsSince(initiation.trigger), now, wall);
  for (const smoother of demand.smoothers) {
    host.call(smoother, OBSERVED, undefined).then(
      (reads) => current.addLingering(reads, wall),
      // It is restarting, and so holds no tags.
      () => {},
    );
  }
}

export function take(cycle: Cycle, batch: readonly Read[]): readonly Read[] {
  const reads = cycle.settings.select?.(batch) ?? batch;
  cycle.triggers.remember(reads);
  return reads;
}
