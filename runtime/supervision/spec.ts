import type { Backoff } from "../../actors/kit/backoff.ts";
import type { ActorDefinition, ActorInput } from "../../actors/kit/define-actor.ts";

export const STRATEGIES = ["one_for_one", "one_for_all", "rest_for_one"] as const;
export const RESTARTS = ["permanent", "transient", "temporary"] as const;
export type Strategy = (typeof STRATEGIES)[number];
export type Restart = (typeof RESTARTS)[number];

/** A child is plain data, as in OTP. Durations are in milliseconds. */
export type ChildSpec = WorkerSpec | SupervisorSpec;

export interface WorkerSpec {
  role: "worker";
  name: string;
  restart: Restart;
  type: string;
  definition: ActorDefinition | RemoteDefinition;
  /** Equal where type, code, settings and the files that they name are. Without it, settings are compared. */
  fingerprint?: string;
  /** For a module: equal where its code is. */
  codeHash?: string;
  /** Where in its settings the secrets are. */
  secrets?: readonly (readonly (string | number)[])[];
  /** What the definition's schema made of the settings. */
  settings: unknown;
  /** Names of actors and of groups. */
  from: readonly string[];
  groups: readonly string[];
  /** How long it may drain before it is stopped regardless. */
  shutdown: number;
  /** How many events may wait for it. */
  mailbox: number;
}

/** Stands in for a machine that runs elsewhere. Its input is a `RemoteInput`. */
export interface RemoteDefinition extends ActorDefinition {
  remote: true;
}

export interface RemoteInput extends ActorInput<unknown> {
  /** The version that made `saved`. Migrating is up to the far side. */
  savedBy?: number;
  /** Says that the last event was dealt with. Until then it stays in the mailbox, and no other is sent. */
  handled(): void;
  /** Says that the machine never began on the last event, which is to stay in the mailbox whatever follows. */
  spare(): void;
  /** Monitors want the state of the far machine, not that of its stand-in. */
  moved(state: string): void;
}

export interface SupervisorFlags {
  strategy: Strategy;
  /** More than this many restarts within `period` make the supervisor give up. */
  intensity: number;
  period: number;
  backoff: Backoff;
}

export interface SupervisorSpec extends SupervisorFlags {
  role: "supervisor";
  name: string;
  restart: Restart;
  groups: readonly string[];
  children: readonly ChildSpec[];
}

export const ROOT = "_root";

export const WORKER_DEFAULTS = {
  restart: "permanent",
  from: [],
  groups: [],
  shutdown: 5000,
  mailbox: 1000,
} as const satisfies Partial<WorkerSpec>;

export const SUPERVISOR_DEFAULTS = {
  restart: "permanent",
  groups: [],
  strategy: "one_for_one",
  intensity: 10,
  period: 10_000,
  backoff: { min: 50, max: 30_000 },
} as const satisfies Partial<SupervisorSpec>;

type Optional<Spec, Defaults> = Omit<Spec, "role" | keyof Defaults> & Partial<Spec>;

export function worker(spec: Optional<WorkerSpec, typeof WORKER_DEFAULTS>): WorkerSpec {
  return { role: "worker", ...WORKER_DEFAULTS, ...spec };
}

export function supervisor(spec: Optional<SupervisorSpec, typeof SUPERVISOR_DEFAULTS>): SupervisorSpec {
  return { role: "supervisor", ...SUPERVISOR_DEFAULTS, ...spec };
}

/** A spec and all below it, in start order. */
export function flatten(spec: ChildSpec): ChildSpec[] {
  return spec.role === "worker" ? [spec] : [spec, ...spec.children.flatMap(flatten)];
}
