import * as v from "valibot";
import type { ActorDefinition } from "../../../actors/kit/define-actor.ts";
import type { WireEvent } from "../../../actors/kit/events.ts";
import { Incarnation } from "../../../actors/kit/incarnation.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { messageOf } from "../../../drivers/errors.ts";
import { migrated } from "../../supervision/handover.ts";
import type { HostServices } from "../host-services.ts";
import { PATIENCE } from "../protocol.ts";
import type { Bridge } from "./bridge.ts";
import { evaluate } from "./evaluate.ts";
import { type HostFacts, workerHost } from "./host.ts";

export interface Start extends HostFacts {
  code: string;
  /** Before the schema, whose output may hold functions. */
  input: unknown;
  saved: unknown;
  savedBy: number | undefined;
  /** The host's monotonic clock less the process's. */
  clockOffset: number;
}

/** What the stand-in tells the worker. */
export interface Orders {
  start(start: Start): void;
  event(event: WireEvent): void;
  drain(): void;
}

/** What the worker tells the stand-in. */
export interface Progress {
  moved(state: string): void;
  handled(): void;
  saved(outcome: { saved: unknown } | { failure: string }): void;
  ended(): void;
}

/** Runs one incarnation of a module. */
export function run(bridge: Bridge<HostServices & Progress>): void {
  const { peer } = bridge;
  let clockOffset = 0;
  const now = (): number => Number(process.hrtime.bigint()) / 1e6 + clockOffset;
  const life = new Incarnation({
    ...systemClock,
    now,
    after: (ms, callback) =>
      systemClock.after(ms, () => {
        bridge.touch();
        callback();
      }),
  });
  let definition: ActorDefinition | undefined;
  let state: string | undefined;
  let isInEvent = false;
  let isDraining = false;

  function save(): void {
    try {
      peer.tell("saved", { saved: definition?.save?.(life.context as never) });
    } catch (error) {
      peer.tell("saved", { failure: messageOf(error) });
    }
  }

  function report(): void {
    if (bridge.closed.aborted) return;
    if (state !== life.state) peer.tell("moved", life.state);
    state = life.state;
    if (isInEvent) peer.tell("handled");
    isInEvent = false;
    // After every step of a drain, since one that is cut short leaves no time to ask.
    if (isDraining || life.exit) save();
    if (life.exit) peer.tell("ended");
  }

  life.onExit((exit) => (exit.reason === "crash" ? bridge.fail(exit.error) : bridge.touch()));
  bridge.closed.addEventListener("abort", () => life.kill());

  peer.offer<Orders>({
    start({ code, input, saved, savedBy, clockOffset: offset, ...facts }) {
      clockOffset = offset;
      const host = workerHost(bridge, life, facts);
      bridge.onStepEnd(report);
      definition = evaluate(code);
      life.start(definition.logic, {
        settings: v.parse(definition.settings, input),
        host,
        saved: savedBy === undefined ? undefined : migrated(definition, saved, savedBy),
      });
      bridge.allow(PATIENCE.running);
      bridge.touch();
    },
    event(event) {
      if (life.exit) return;
      bridge.openEvent();
      isInEvent = true;
      bridge.touch();
      life.send(event);
    },
    drain() {
      isDraining = true;
      bridge.touch();
      void life.drain(Infinity);
    },
  });
}
