import * as v from "valibot";
import { setup } from "xstate";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { Read, ReadsEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { about, period } from "../kit/settings.ts";
import { maxTags } from "./capacity.ts";
import { GROUPINGS, keyOf } from "./keys.ts";
import { emitJudged } from "./per-read.ts";
import { Recent } from "./recent.ts";

const settings = v.strictObject({
  window: about("After a tag passes, its reads are held back for this long.", v.optional(period, "1s")),
  by: about(
    "Whether a tag passes once, once for each reader, or once for each antenna.",
    v.optional(v.picklist(GROUPINGS), "tag"),
  ),
  maxTags: maxTags("Past it the oldest is forgotten and counted, and may pass again early."),
});

type Settings = v.InferOutput<typeof settings>;

/** Oldest first. */
type Saved = { read: Read; age: number }[];

interface Context {
  settings: Settings;
  host: Host;
  passed: Recent<Read>;
}

/** Returns false for a repeat. */
function admit({ settings, host, passed }: Context, read: Read, at: number): boolean {
  const key = keyOf(read, settings.by);
  if (passed.get(key)) return false;
  if (passed.oldest && passed.size >= settings.maxTags) {
    passed.delete(passed.oldest);
    host.count("forgotten");
  }
  passed.add(key, read, at);
  return true;
}

const logic = setup({
  types: {} as { context: Context; events: ReadsEvent; input: ActorInput<Settings, Saved> },
  actions: {
    pass({ context, event }) {
      const { settings, host, passed } = context;
      const now = host.clock.now();
      while (passed.oldest && now - passed.oldest.at >= settings.window) passed.delete(passed.oldest);
      emitJudged(event, (read) => (admit(context, read, now) ? read : "repeat"), host);
    },
  },
}).createMachine({
  id: "dedupe",
  context: ({ input: { settings, host, saved = [] } }) => {
    const context = { settings, host, passed: new Recent<Read>() };
    const now = host.clock.now();
    for (const { read, age } of saved) admit(context, read, now - age);
    return context;
  },
  initial: "filtering",
  states: { filtering: { on: { reads: { actions: "pass" } } } },
});

export default defineActor({
  kind: "filter",
  version: 1,
  description: "Passes each tag at most once in a window of time.",
  settings,
  consumes: ["reads"],
  logic,
  save({ host, passed }: Context): Saved {
    const now = host.clock.now();
    return Array.from(passed, ({ value, at }) => ({ read: value, age: now - at }));
  },
});
