// The `_ale` actor. It loads the engine only once a client calls, or if something was defined before.
import { type AnyStateMachine, assign, fromCallback, setup } from "xstate";
import { type ActorDefinition, type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { Host } from "../kit/host.ts";
import type { Engine } from "./engine.ts";
import { aleMounts } from "./mounts.ts";
import { hasRecords } from "./records.ts";
import { type AleSettings, aleSettings } from "./settings.ts";
import type { RunningEngine } from "./start-engine.ts";

type Expose = (engine: Engine, host: Host) => void;
type Context = ActorInput<AleSettings> & { engine?: RunningEngine };
type ServiceEvent = { type: "started"; engine: RunningEngine };

const FOLLOW_TREE_EVERY = 1000;

/** Stands for an object whose methods are all asynchronous, and fetches it at the first call. */
function onDemand<Api extends object>(load: () => Promise<Api>): Api {
  const method =
    (name: string | symbol) =>
    async (...args: unknown[]) => {
      const api = await load();
      return Reflect.apply(api[name as keyof Api] as () => unknown, api, args);
    };
  // With a `then`, it would be taken for a promise.
  return new Proxy({} as Api, { get: (_, name) => (name === "then" ? undefined : method(name)) });
}

function logicOf(expose: Expose): AnyStateMachine {
  const serve = fromCallback<ServiceEvent, Context>(({ input: { host, settings }, sendBack }) => {
    let starting: Promise<Engine> | undefined;
    const start = async (): Promise<Engine> => {
      const { startEngine } = await import("./start-engine.ts");
      host.signal.throwIfAborted();
      const engine = startEngine(host, settings);
      sendBack({ type: "started", engine });
      return engine;
    };
    const load = (): Promise<Engine> => {
      starting ??= start();
      // A failed start crashes the actor, so that it is tried again.
      host.guard(() => starting)();
      return starting;
    };
    const engine: Engine = {
      reading: onDemand(async () => (await load()).reading),
      logicalReaders: onDemand(async () => (await load()).logicalReaders),
      statusOf: async (specName) => (await load()).statusOf(specName),
    };
    expose(engine, host);
    if (hasRecords(host)) void load();
  });

  return setup({
    types: {} as { context: Context; input: ActorInput<AleSettings>; events: ServiceEvent },
    actors: { serve },
    actions: { followTree: ({ context }) => context.engine?.logicalReaders.followTree() },
  }).createMachine({
    id: "ale",
    context: ({ input }) => input,
    invoke: { src: "serve", input: ({ context }) => context },
    initial: "dormant",
    states: {
      dormant: {
        on: { started: { target: "serving", actions: assign({ engine: ({ event }) => event.engine }) } },
      },
      serving: {
        after: { [FOLLOW_TREE_EVERY]: { target: "serving", reenter: true, actions: "followTree" } },
      },
    },
  });
}

/** `expose` gives clients their way in. It runs once for each incarnation. */
export function aleService(expose: Expose): ActorDefinition<AleSettings> {
  return defineActor<AleSettings>({
    kind: "service",
    version: 1,
    description: "Runs the specs, logical readers and subscribers that ALE clients define.",
    settings: aleSettings,
    consumes: [],
    logic: logicOf(expose),
  });
}

export default aleService((engine, host) => {
  for (const mount of aleMounts(engine)) host.mount(mount);
});
