import {
  type ActorInput,
  about,
  type DeltaEvent,
  defineActor,
  fromPromise,
  type Host,
  type Outbox,
  period,
  setup,
  v,
} from "readpoint";

const settings = v.strictObject({
  url: about("Where the arrivals are posted.", v.pipe(v.string(), v.url())),
  timeout: about("How long the receiver may take to answer.", v.optional(period, "10s")),
  retryAfter: about("The wait after a failure.", v.optional(period, "5s")),
});
type Settings = v.InferOutput<typeof settings>;

interface Context {
  settings: Settings;
  host: Host;
  /** On disk, so what waits outlives a power cut. */
  outbox: Outbox;
}

/** Posts the oldest message, which leaves the outbox only when the receiver has taken it. */
const post = fromPromise<void, Context>(async ({ input: { settings, outbox }, signal }) => {
  const [entry] = outbox.peek(0, 1, Infinity);
  if (!entry) return;
  const response = await fetch(settings.url, {
    method: "POST",
    body: Buffer.from(entry.payload).toString(),
    signal,
  });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`The receiver answered ${response.status}.`);
  outbox.acknowledge(entry.seq);
});

const logic = setup({
  types: {} as { context: Context; events: DeltaEvent | { type: "queued" }; input: ActorInput<Settings> },
  actors: { post },
  actions: {
    watch({ context, self }) {
      context.outbox.onChange(() => self.send({ type: "queued" }));
    },
    queue({ context, event }) {
      if (event.type !== "delta" || event.arrived.length === 0) return;
      context.outbox.append(Buffer.from(event.arrived.map((read) => `${read.id}\n`).join("")));
    },
    fault: ({ context }, cause: string | undefined) => context.host.fault(cause),
  },
  guards: { hasMessage: ({ context }) => context.outbox.peek(0, 1, Infinity).length > 0 },
  delays: {
    timeout: ({ context }) => context.settings.timeout,
    retryAfter: ({ context }) => context.settings.retryAfter,
  },
}).createMachine({
  context: ({ input: { settings, host } }) => ({ settings, host, outbox: host.outbox() }),
  entry: "watch",
  on: { delta: { actions: "queue" } },
  initial: "idle",
  states: {
    idle: {
      entry: { type: "fault", params: undefined },
      always: { guard: "hasMessage", target: "posting" },
      on: { queued: "posting" },
    },
    posting: {
      invoke: {
        src: "post",
        input: ({ context }) => context,
        onDone: "idle",
        onError: {
          target: "waiting",
          actions: { type: "fault", params: ({ event }) => String(event.error) },
        },
      },
      after: { timeout: { target: "waiting", actions: { type: "fault", params: "No answer in time." } } },
    },
    // A receiver that is down is a state, not a crash.
    waiting: { after: { retryAfter: "posting" } },
  },
});

export default defineActor({
  kind: "connector",
  version: 1,
  description: "Posts the tags that arrive, one a line, at least once and in order.",
  settings,
  consumes: ["delta"],
  logic,
});
