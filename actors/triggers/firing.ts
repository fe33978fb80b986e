// What all triggers share.
import * as v from "valibot";
import type { AnyStateMachine } from "xstate";
import { defineCall } from "../kit/call.ts";
import { type ActorDefinition, type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { EventType } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import type { Trigger } from "./uri.ts";

export interface Origin {
  uri: string;
  /** An actor that answers `relayFiring`, and so fires along. */
  relay?: string;
}

export type SettingsOf<Type extends Trigger["type"]> = Extract<Trigger, { type: Type }> & Origin;
export type Armed<Settings extends Origin> = Pick<ActorInput<Settings>, "host" | "settings">;

export const relayFiring = defineCall<undefined, void>("trigger.relay");

export function fire({ host, settings: { uri, relay } }: Armed<Origin>): void {
  host.count("firings");
  host.emit({ type: "misc", name: "trigger", data: { uri } });
  if (relay) host.call(relay, relayFiring, undefined).catch(() => host.count("firingsDropped"));
}

/** One kind of trigger. Only `triggerFor` makes its settings, from a URI that it has checked. */
export function defineTrigger(
  description: string,
  logic: AnyStateMachine,
  consumes: EventType[] = [],
): ActorDefinition {
  const settings = v.unknown();
  return defineActor({
    kind: "trigger",
    version: 1,
    description,
    settings,
    consumes,
    emits: ["misc"],
    logic,
  });
}

/** Whatever a source's host does, the trigger keeps trying: this is how soon. */
export const SOURCE_BACKOFF = { min: 1000, max: 10_000 };

export function sourceFault(host: Host, source: string, cause: string): void {
  host.fault(`${source} cannot be read: ${cause}`);
}

export const NO_BROKER = 'There is no broker to listen to. Add "mqtt" to the tree file.';
