// Carries the outbox to the hub. The runtime starts it as `_sync` in every gateway that has a broker.
import * as v from "valibot";
import { assign, enqueueActions, fromCallback, fromPromise, raise, setup } from "xstate";
import { ReadpointError } from "../../drivers/errors.ts";
import { backoffDelay } from "../kit/backoff.ts";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { DrainEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import type { Mqtt } from "../kit/mqtt.ts";
import { about, duration, integer, period, size } from "../kit/settings.ts";
import { HUB_OUTBOX } from "../kit/storage.ts";
import { topicOf } from "../kit/topics.ts";
import { type Ack, decodeAck, encodeBatch, MAX_BATCH_BYTES } from "./sync-format.ts";
import { SyncReport } from "./sync-report.ts";
import { type Flight, type Launch, SyncWindow } from "./sync-window.ts";

const settings = v.strictObject({
  window: about("How many batches may await the hub's answer at once.", v.optional(integer(1, 64), 4)),
  batchSize: about(
    "The most that a batch holds, before it is compressed.",
    v.optional(v.pipe(size, v.maxValue(MAX_BATCH_BYTES / 2, "A batch holds at most 512KiB.")), "64KiB"),
  ),
  gather: about(
    "After a batch, how long further events wait to share the next one, unless they fill it.",
    v.optional(duration, "300ms"),
  ),
  ackTimeout: about(
    "How long the hub may take to answer before it is asked again.",
    v.optional(period, "2s"),
  ),
  retryWithin: about("The longest wait between two tries at a silent hub.", v.optional(period, "5s")),
});

type Settings = v.InferOutput<typeof settings>;

interface Context {
  settings: Settings;
  host: Host;
  mqtt: Mqtt;
  window: SyncWindow;
  report: SyncReport;
  /** Below the setting while the broker takes less. */
  batchSize: number;
  /** A batch has just gone, so only a full one may follow. */
  isGathering: boolean;
  /** Sent since the hub last answered. */
  probes: number;
  /** Why the broker turned the last probe away. */
  refusal?: string;
}

type SyncEvent =
  | { type: "connected" | "disconnected" | "changed" | "emptied" | "progress" | "sent" | "gathered" }
  | { type: "ack"; payload: Buffer }
  | { type: "tooLarge"; flight: Flight; reason: string }
  | { type: "forbidden"; reason: string }
  | DrainEvent;

interface Step {
  context: Context;
  self: { send(event: SyncEvent): void };
}

const listen = fromCallback<SyncEvent, Context>(({ input: { host, mqtt }, sendBack }) => {
  mqtt.subscribe(topicOf(host.gateway, "sync/ack"), ({ payload }) => sendBack({ type: "ack", payload }));
  mqtt.onConnection((connected) => sendBack({ type: connected ? "connected" : "disconnected" }));
  host.outbox(HUB_OUTBOX).onChange(() => sendBack({ type: "changed" }));
  if (mqtt.connected) sendBack({ type: "connected" });
});

/** A PUBACK proves nothing, so only probes ask for one: it tells of an ACL that swallows the batches. */
function publish({ context: { host, mqtt }, self }: Step, { flight, events }: Launch, qos: 0 | 1): void {
  const payload = encodeBatch({ gateway: host.gateway, outbox: flight.outbox, first: flight.first, events });
  host.count("batches");
  host.count("bytes", payload.length);
  mqtt.publish(topicOf(host.gateway, "sync/batch"), payload, { qos }).catch(
    host.guard((error) => {
      // Any other failure ends in a reconnect or a timeout.
      if (!(error instanceof ReadpointError)) return;
      if (error.code === "too-large") self.send({ type: "tooLarge", flight, reason: error.message });
      if (error.code === "forbidden") self.send({ type: "forbidden", reason: error.message });
    }),
  );
}

function fill(step: Step): void {
  const { window, settings, batchSize, isGathering, report } = step.context;
  const sizeBefore = window.size;
  while (window.size < settings.window && (!isGathering || window.wouldFill(batchSize))) {
    const launch = window.launch(batchSize);
    if (!launch) break;
    publish(step, launch, 0);
  }
  if (window.size > sizeBefore) step.self.send({ type: "sent" });
  report.backlog();
  if (window.size === 0) step.self.send({ type: "emptied" });
}

function probe(step: Step): void {
  const { host, window, report, probes, refusal } = step.context;
  host.count("timeouts");
  if (probes > 1) report.obstacle(refusal ?? "The hub does not answer. Events wait in the outbox.");
  const launch = window.probe();
  if (launch) publish(step, launch, 1);
  else {
    window.rewind();
    step.self.send({ type: "emptied" });
  }
}

function settle({ context: { host, window }, self }: Step, payload: Buffer): void {
  let ack: Ack;
  try {
    ack = decodeAck(payload);
  } catch {
    host.count("malformedAcks");
    return;
  }
  const released = window.settle(ack);
  if (!released) host.count("ignoredAcks");
  if (!released?.length) return;
  for (const { count, refused } of released) host.count("delivered", count - refused.length);
  self.send({ type: "progress" });
}

const logic = setup({
  types: {} as { context: Context; input: ActorInput<Settings>; events: SyncEvent },
  actors: { listen, committed: fromPromise<void, Host>(({ input }) => input.committed()) },
  delays: {
    ackTimeout: ({ context }) => context.settings.ackTimeout,
    backoff: ({ context: { probes, settings } }) =>
      backoffDelay(probes, { min: settings.ackTimeout, max: settings.retryWithin }),
    gather: ({ context }) => context.settings.gather,
    lastChance: 1000,
  },
  guards: {
    inWindow: ({ context, event }) => event.type === "tooLarge" && context.window.holds(event.flight),
    windowEmpty: ({ context }) => context.window.size === 0,
  },
  actions: {
    fill,
    probe,
    settle: (step) => step.event.type === "ack" && settle(step, step.event.payload),
    startGathering: enqueueActions(({ context, enqueue }) => {
      if (context.isGathering || context.settings.gather === 0) return;
      enqueue.assign({ isGathering: true });
      enqueue.raise({ type: "gathered" }, { delay: "gather" });
    }),
    stopGathering: assign({ isGathering: false }),
    rewind: ({ context }) => context.window.rewind(),
    showBacklog: ({ context }) => context.report.backlog(),
    clearObstacle: ({ context }) => context.report.obstacle(undefined),
    forgetProbes: assign({ probes: 0, refusal: undefined }),
    halveBatch: assign(({ event }) =>
      event.type === "tooLarge" && event.flight.count > 1
        ? { batchSize: Math.ceil(event.flight.bytes / 2) }
        : {},
    ),
    setAsideIfAlone({ context, event }) {
      if (event.type !== "tooLarge" || event.flight.count > 1) return;
      context.window.setAside({ seq: event.flight.first, reason: event.reason });
    },
  },
}).createMachine({
  id: "sync",
  context({ input: { host, settings } }) {
    const { mqtt } = host;
    if (!mqtt) throw new ReadpointError("unsupported", "Sync needs a broker. Add mqtt to the tree file.");
    const outbox = host.outbox(HUB_OUTBOX);
    const report = new SyncReport(host, outbox);
    const window = new SyncWindow(outbox, (refusal) => report.setAside(refusal));
    return {
      settings,
      host,
      mqtt,
      window,
      report,
      batchSize: settings.batchSize,
      isGathering: false,
      probes: 0,
    };
  },
  invoke: { src: "listen", input: ({ context }) => context },
  on: {
    changed: { actions: "showBacklog" },
    ack: { actions: "settle" },
    gathered: { actions: ["stopGathering", raise({ type: "changed" })] },
    disconnected: ".offline",
    drain: ".stopped",
  },
  initial: "offline",
  states: {
    offline: {
      entry: ["rewind", "showBacklog", assign({ batchSize: ({ context }) => context.settings.batchSize })],
      on: { connected: { target: "online.sending", actions: ["forgetProbes", "stopGathering"] } },
    },
    online: {
      on: {
        progress: { target: ".sending", actions: ["forgetProbes", "clearObstacle"] },
        sent: { actions: "startGathering" },
        emptied: { guard: "windowEmpty", target: ".idle" },
        tooLarge: {
          guard: "inWindow",
          target: ".sending",
          actions: ["halveBatch", "setAsideIfAlone", "rewind"],
        },
        forbidden: { actions: assign({ refusal: ({ event }) => event.reason }) },
        drain: "draining",
      },
      initial: "idle",
      states: {
        idle: {
          entry: "clearObstacle",
          on: { changed: "sending" },
        },
        // Entered anew on progress alone, so the timeout is that of the oldest batch.
        sending: {
          entry: "fill",
          after: { ackTimeout: "probing" },
          on: { changed: { actions: "fill" } },
        },
        probing: {
          entry: [assign({ probes: ({ context }) => context.probes + 1 }), "probe"],
          after: { backoff: { target: "probing", reenter: true } },
          on: { drain: "#sync.stopped" },
        },
      },
    },
    // What is left stays on disk, so this only spares the last events a wait for the next start.
    draining: {
      entry: "stopGathering",
      after: { lastChance: "stopped" },
      on: { disconnected: "stopped" },
      initial: "committing",
      states: {
        committing: {
          invoke: {
            src: "committed",
            input: ({ context }) => context.host,
            onDone: "sending",
            onError: "sending",
          },
        },
        sending: {
          entry: "fill",
          on: { progress: { actions: "fill" }, emptied: "#sync.stopped" },
        },
      },
    },
    stopped: { type: "final" },
  },
});

export default defineActor({
  kind: "service",
  version: 1,
  description: "Sends captured EPCIS events to the hub, and forgets them once the hub has stored them.",
  settings,
  consumes: [],
  logic,
});
