// A runtime on a fake clock, and puppets: actors that record what happens to them and fail on request.
import * as v from "valibot";
import { fromPromise, setup } from "xstate";
import { defineActor } from "../../../actors/kit/define-actor.ts";
import { EVENT_TYPES } from "../../../actors/kit/events.ts";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { openLink } from "../../../drivers/link/open.ts";
import { logOf } from "../../../runtime/log.ts";
import { openStore } from "../../../runtime/store/store.ts";
import { Runtime } from "../../../runtime/supervision/runtime.ts";
import { ROOT, supervisor, worker } from "../../../runtime/supervision/spec.ts";
import { scratch } from "../../support/scratch.ts";

export async function rig(t, { data = scratch(), clock = new FakeClock(), storeClock = clock, mqtt } = {}) {
  const logs = [];
  const log = logOf((level, message, fields) => logs.push({ level, message, ...fields }));
  const store = await openStore(data, { clock: storeClock, log, outboxLimit: 2 ** 20 });
  const world = { id: "test", folder: data, dataFolder: data, clock, log, store, openLink, mqtt };
  const runtime = new Runtime(world);
  t.after(() => store.close());

  const history = [];
  const received = {};
  const hosts = {};
  const machines = {};

  function puppet(name, { kind = "service", consumes = EVENT_TYPES, drain, onStart, onEvent, ...spec } = {}) {
    received[name] = [];
    const take = ({ event, context }) => {
      onEvent?.(event, context.host);
      received[name].push(event);
    };
    const logic = setup({
      actors: { failing: fromPromise(() => Promise.reject(new Error("in a promise"))) },
    }).createMachine({
      context: ({ input }) => input,
      entry: ({ context: { host }, self }) => {
        history.push(`+${name}`);
        host.signal.addEventListener("abort", () => history.push(`-${name}`));
        hosts[name] = host;
        machines[name] = self;
        onStart?.(host);
      },
      initial: "running",
      states: {
        running: {
          on: {
            finish: "done",
            throw: { actions: () => fail("in an action") },
            reject: "awaiting",
            spin: "spinning",
            ...(drain !== undefined && { drain: "draining" }),
            ...Object.fromEntries(consumes.map((type) => [type, { actions: take }])),
          },
        },
        awaiting: { invoke: { src: "failing" } },
        spinning: { always: "spinningBack" },
        spinningBack: { always: "spinning" },
        draining: { after: { [drain ?? 0]: "done" } },
        done: { type: "final" },
      },
    });
    const definition = defineActor({
      kind,
      version: 1,
      description: "",
      settings: v.object({}),
      consumes,
      logic,
    });
    return worker({ name, type: "puppet", definition, settings: {}, ...spec });
  }

  return {
    ...{ clock, runtime, store, data, logs, received, hosts, puppet },
    start: (children, flags = {}) => runtime.start([supervisor({ name: ROOT, children, ...flags })]),
    status: (name) => runtime.actors().find((actor) => actor.name === name),
    tell: (name, type) => machines[name].send({ type }),
    /** Starts (+) and exits (-) since the last call. */
    history: () => history.splice(0).join(" "),
  };
}

export function fail(message) {
  throw new Error(message);
}
