// How actors fare, whether a gateway says so itself or the hub passes it on.
import type { ActorReport, Health } from "../../../../actors/kit/reports.ts";
import { bytes, counted, words } from "../kit/format.ts";
import type { Tone } from "../kit/notice.tsx";

export type Actor = Omit<ActorReport, "version" | "position">;

export interface Trouble {
  /** Absent where it is the whole gateway's. */
  actor?: string;
  cause: string;
}

const DOWN = ["restarting", "coolingDown"];
const UNSETTLED = ["connecting", "configuring", "silent", "paused", "waiting", "offline"];
const LOW_DISK_BYTES = 64 * 2 ** 20;

export function isHub(actors: readonly Actor[]): boolean {
  return actors.some(({ type }) => type === "hub.repository");
}

export function toneOf({ fault, state, kind }: Pick<Actor, "fault" | "state" | "kind">): Tone {
  if (fault !== undefined || DOWN.includes(state)) return "bad";
  const isDevice = kind === "reader" || kind === "printer";
  if (state === "paused" || (isDevice && UNSETTLED.includes(state))) return "warn";
  return state === "stopped" || state === "dormant" || (isDevice && state === "idle") ? "quiet" : "good";
}

/** What is wrong now, each with its cause. */
export function troublesOf(actors: readonly Actor[], health?: Health): Trouble[] {
  const troubles: Trouble[] = [];
  if (health?.storeFault) troubles.push({ cause: health.storeFault });
  if (health?.disk && health.disk.free < LOW_DISK_BYTES) {
    troubles.push({ cause: `The disk has only ${bytes(health.disk.free)} left.` });
  }
  for (const actor of actors) {
    if (toneOf(actor) !== "bad") continue;
    const crash = actor.lastCrash ? `: ${actor.lastCrash.reason}` : ".";
    troubles.push({ actor: actor.name, cause: actor.fault ?? `It is ${words(actor.state)}${crash}` });
  }
  return troubles;
}

/** What deserves a look, though nothing has failed now. */
export function warningsOf(actors: readonly Actor[], health?: Health): Trouble[] {
  const warnings: Trouble[] = [];
  if (health?.clock.synchronised === false) {
    warnings.push({ cause: "The clock is not synchronised, so events may bear a wrong time." });
  }
  for (const { name, state } of actors) {
    const dropped = health?.actors[name]?.dropped;
    if (state === "paused") warnings.push({ actor: name, cause: "It is paused, and handles nothing." });
    if (dropped) warnings.push({ actor: name, cause: `It has lost ${counted(dropped, "event")}.` });
  }
  return warnings;
}
