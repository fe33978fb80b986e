import {
  type ActorInput,
  about,
  type DrainEvent,
  defineActor,
  type Host,
  period,
  type Read,
  type ReadsEvent,
  setup,
  v,
} from "readpoint";

const settings = v.strictObject({
  window: about("How long reads are gathered before the strongest pass.", v.optional(period, "500ms")),
});
type Settings = v.InferOutput<typeof settings>;

interface Context {
  settings: Settings;
  host: Host;
  /** Each tag's strongest read in this window. */
  strongest: Map<string, Read>;
}

const strength = (read: Read) => read.rssi ?? -Infinity;

const logic = setup({
  types: {} as { context: Context; events: ReadsEvent | DrainEvent; input: ActorInput<Settings> },
  actions: {
    gather({ context: { strongest }, event }) {
      if (event.type !== "reads") return;
      for (const read of event.reads) {
        const rival = strongest.get(read.id);
        if (!rival || strength(read) > strength(rival)) strongest.set(read.id, read);
      }
    },
    pass({ context: { host, strongest } }) {
      host.emit({ type: "reads", reads: [...strongest.values()] });
      strongest.clear();
    },
  },
  delays: { window: ({ context }) => context.settings.window },
}).createMachine({
  context: ({ input: { settings, host } }) => ({ settings, host, strongest: new Map() }),
  initial: "idle",
  states: {
    idle: {
      on: { reads: { target: "gathering", actions: "gather" }, drain: "done" },
    },
    gathering: {
      // `drain` comes before a stop, so what was gathered still gets out.
      on: { reads: { actions: "gather" }, drain: { target: "done", actions: "pass" } },
      after: { window: { target: "idle", actions: "pass" } },
    },
    done: { type: "final" },
  },
});

export default defineActor({
  kind: "filter",
  version: 1,
  description: "Passes each tag's strongest read in a window of time.",
  settings,
  consumes: ["reads"],
  logic,
});
