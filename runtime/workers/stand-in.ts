import { assign, setup } from "xstate";
import type { DrainEvent, WireEvent } from "../../actors/kit/events.ts";
import type { RemoteInput } from "../supervision/spec.ts";
import { hostServices } from "./host-services.ts";
import type { Callbacks } from "./inside/listeners.ts";
import type { Orders, Progress } from "./inside/run.ts";
import { Thread } from "./thread.ts";

/** The settings of a module's actor, as the main thread holds them. */
export interface ModuleSettings {
  code: string;
  /** What the module's schema accepted. The worker puts it through the schema again. */
  input: unknown;
  heap: number;
}

interface Input extends RemoteInput {
  settings: ModuleSettings;
}

type Saved = Parameters<Progress["saved"]>[0];

export interface StandInContext extends Pick<Input, "handled" | "spare" | "moved"> {
  thread: Thread<Orders & Callbacks>;
  outcome: Saved;
}

type Event =
  | WireEvent
  | DrainEvent
  | { type: "moved"; state: string }
  | { type: "handled" }
  | { type: "saved"; outcome: Saved }
  | { type: "ended" }
  | { type: "died"; error: Error; wasInEvent: boolean };

/** The worker lives exactly as long as the incarnation. */
function launch({ host, settings, saved, savedBy }: Input, send: (event: Event) => void) {
  const { code, input, heap } = settings;
  const { name, gateway, dataFolder, log } = host;
  const thread = new Thread<Orders & Callbacks>({
    ...{ role: "run", heap, log },
    onDeath: (error, wasInEvent) => send({ type: "died", error, wasInEvent }),
  });
  host.signal.addEventListener("abort", () => thread.stop());
  thread.peer.offer(hostServices(host, thread.peer));
  thread.peer.offer<Progress>({
    moved: (state) => send({ type: "moved", state }),
    handled: () => send({ type: "handled" }),
    saved: (outcome) => send({ type: "saved", outcome }),
    ended: () => send({ type: "ended" }),
  });
  thread.peer.tell("start", {
    ...{ code, input, saved, savedBy, name, gateway, dataFolder },
    hasMqtt: host.mqtt !== undefined,
    clockOffset: host.clock.now() - Number(process.hrtime.bigint()) / 1e6,
  });
  return thread;
}

const forward = { target: "busy", actions: "forward" } as const;

/** Takes a module's place in the tree while its machine runs in a worker. */
export const standIn = setup({
  types: {} as { input: Input; context: StandInContext; events: Event },
  actions: {
    showFarState: ({ context }, state: string) => context.moved(state),
    forward: ({ context, event }) => context.thread.peer.tell("event", event as WireEvent),
    askToDrain: ({ context }) => context.thread.peer.tell("drain"),
    finishEvent: ({ context }) => context.handled(),
    spareEvent: ({ context }) => context.spare(),
    crash({ context, event }) {
      if (event.type !== "died") return;
      if (!event.wasInEvent) context.spare();
      throw event.error;
    },
  },
}).createMachine({
  id: "module",
  context: ({ input, self }) => ({
    handled: input.handled,
    spare: input.spare,
    moved: input.moved,
    thread: launch(
      input,
      input.host.guard((event) => self.send(event)),
    ),
    outcome: { failure: "its thread had not answered when its time to shut down was over." },
  }),
  entry: { type: "showFarState", params: "starting" },
  initial: "idle",
  on: {
    moved: { actions: { type: "showFarState", params: ({ event }) => event.state } },
    drain: { target: ".draining", actions: "askToDrain" },
    ended: { target: ".stopped", actions: "spareEvent" },
    died: { actions: "crash" },
  },
  states: {
    idle: {
      on: { reads: forward, view: forward, delta: forward, status: forward, misc: forward, report: forward },
    },
    busy: { on: { handled: { target: "idle", actions: "finishEvent" } } },
    draining: {
      on: {
        handled: { actions: "finishEvent" },
        saved: { actions: assign({ outcome: ({ event }) => event.outcome }) },
      },
    },
    stopped: { type: "final" },
  },
});

/** What the module's own `save` returned in the worker. */
export function saveStandIn({ outcome }: StandInContext): unknown {
  if ("failure" in outcome) throw new Error(outcome.failure);
  return outcome.saved;
}
