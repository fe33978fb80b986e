import type { GenericSchema } from "valibot";
import type { AnyStateMachine } from "xstate";
import type { EventType } from "./events.ts";
import type { Host } from "./host.ts";

/** A `filter` has the events that it does not consume passed on for it, unchanged and in order. */
export type ActorKind = "reader" | "printer" | "filter" | "connector" | "trigger" | "service";

/** The `input` of every actor's machine. */
export interface ActorInput<Settings, Saved = unknown> {
  settings: Settings;
  host: Host;
  /** What `save` returned in the definition that this one replaces. */
  saved?: Saved;
}

/** A machine. A built-in type may also build one from an incarnation's input. */
export type Logic = AnyStateMachine | ((input: never) => AnyStateMachine);

export interface ActorDefinition<Settings = unknown> {
  kind: ActorKind;
  /** Raise it when what `save` returns changes its shape. */
  version: number;
  /** One sentence, for the reference page and for editors. */
  description: string;
  /** A strict object schema, so that a misspelt setting is an error. */
  settings: GenericSchema<unknown, Settings>;
  /** The events that the machine is sent. */
  consumes: readonly EventType[];
  /** Left out, a filter emits the types that it consumed, and any other kind emits nothing. */
  emits?: readonly EventType[];
  /** It is of use with no `from`: it calls `host.listenTo`, or others call it. */
  fromOptional?: boolean;
  /** For a built-in type whose settings say which of `consumes` and `emits` are in use. */
  wiresFor?(settings: Settings): { consumes: readonly EventType[]; emits: readonly EventType[] };
  logic: Logic;
  /** Finds what a schema cannot, such as a missing file, before anything starts. */
  check?(settings: Settings, context: CheckContext): SettingProblem[];
  /** Plain data to hand to the next definition in a hot swap. */
  save?(context: never): unknown;
  /** Converts what an older version saved. */
  migrate?(saved: unknown, version: number): unknown;
}

export interface CheckContext {
  resolve(path: string): string;
  hasMqtt: boolean;
  hasHttp: boolean;
  /** The tree's readers, each with its groups. */
  readers: ReadonlyMap<string, readonly string[]>;
  /** All of the tree's actors but supervisors. A faulty part is missing, and a module sees no `settings`. */
  actors: ReadonlyMap<string, { type?: string; kind?: ActorKind; settings?: unknown }>;
}

export interface SettingProblem {
  /** Where in the actor's settings, such as `["include", 0]`. */
  path: readonly (string | number)[];
  message: string;
}

export function defineActor<Settings>(definition: ActorDefinition<Settings>): ActorDefinition<Settings> {
  return definition;
}

/** Built-in types by name. Each is imported only when a tree names it. */
export type Catalog = Record<string, () => Promise<{ default: ActorDefinition }>>;
