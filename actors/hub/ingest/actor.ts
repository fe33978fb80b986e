import * as v from "valibot";
import { assign, fromPromise, setup } from "xstate";
import { messageOf, ReadpointError } from "../../../drivers/errors.ts";
import { type ActorInput, defineActor } from "../../kit/define-actor.ts";
import type { DrainEvent } from "../../kit/events.ts";
import type { Host } from "../../kit/host.ts";
import { about } from "../../kit/settings.ts";
import { topicOf } from "../../kit/topics.ts";
import { complainer } from "../complaints.ts";
import { Backlog } from "./backlog.ts";
import { commitNext, type Intake } from "./commit.ts";

/** Lets the sockets be read between commits, so that batches which arrive together share one. */
const GATHER_MS = 2;
const RETRY_MS = 1000;

const BATCHES = topicOf("+", "sync/batch");

const settings = v.strictObject({
  shared: about(
    "Whether hubs on one database divide the batches among them.",
    v.optional(v.boolean(), false),
  ),
});
type Settings = v.InferOutput<typeof settings>;

function intakeOf(host: Host): Intake {
  const { mqtt } = host;
  if (!mqtt) throw new ReadpointError("invalid", `${host.name} needs a broker, and none is named.`);
  return { host, mqtt, complain: complainer(host), backlog: new Backlog() };
}

const machine = setup({
  types: {
    input: {} as ActorInput<Settings>,
    context: {} as Intake & Settings & { draining: boolean },
    events: {} as { type: "batch" } | { type: "connection" } | DrainEvent,
  },
  actions: {
    subscribe({ context: { host, mqtt, backlog, complain, shared }, self }) {
      mqtt.onConnection(() => self.send({ type: "connection" }));
      mqtt.subscribe(shared ? `$share/readpoint-hub/${BATCHES}` : BATCHES, (message) => {
        if (!backlog.offer(message)) {
          host.count("droppedBatches");
          complain("Batches arrive faster than they are stored. Gateways will send the dropped ones again.");
        }
        host.gauge("waiting", backlog.length);
        self.send({ type: "batch" });
      });
    },
    reportFailure({ context: { host } }, cause: string) {
      host.count("failedCommits");
      host.fault(`Events cannot be stored, so they wait on their gateways: ${cause}`);
    },
    clearFault: ({ context }) => context.host.fault(undefined),
  },
  guards: {
    draining: ({ context }) => context.draining,
    hasBacklog: ({ context }) => context.backlog.length > 0,
    connected: ({ context }) => context.mqtt.connected,
    disconnected: ({ context }) => !context.mqtt.connected,
  },
  actors: { commit: fromPromise<void, Intake>(({ input }) => commitNext(input)) },
}).createMachine({
  id: "ingest",
  context: ({ input }) => ({ ...intakeOf(input.host), ...input.settings, draining: false }),
  entry: "subscribe",
  initial: "offline",
  on: { drain: ".drained" },
  states: {
    offline: {
      always: { guard: "connected", target: "idle" },
      on: { connection: { guard: "connected", target: "idle" } },
    },
    idle: {
      always: [
        { guard: "draining", target: "drained" },
        { guard: "hasBacklog", target: "gathering" },
        { guard: "disconnected", target: "offline" },
      ],
      on: { batch: "gathering", connection: { guard: "disconnected", target: "offline" } },
    },
    gathering: { after: { [GATHER_MS]: "committing" } },
    committing: {
      // Only this commit is finished before a stop. What still waits is safe on its gateway.
      on: { drain: { actions: assign({ draining: true }) } },
      invoke: {
        src: "commit",
        input: ({ context }) => context,
        onDone: { target: "idle", actions: "clearFault" },
        onError: {
          target: "waitingToRetry",
          actions: { type: "reportFailure", params: ({ event }) => messageOf(event.error) },
        },
      },
    },
    waitingToRetry: { after: { [RETRY_MS]: "idle" } },
    drained: { type: "final" },
  },
});

export default defineActor({
  kind: "service",
  version: 1,
  description: "Stores the batches that gateways send, exactly once, and acknowledges them.",
  settings,
  consumes: [],
  logic: machine,
});
