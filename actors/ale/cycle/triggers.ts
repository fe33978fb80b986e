import { compilePattern, type Matcher } from "../../../drivers/epc/pattern.ts";
import { quote } from "../../../drivers/errors.ts";
import { suggest } from "../../../drivers/suggest.ts";
import type { Read } from "../../kit/events.ts";
import type { Host, Spawn } from "../../kit/host.ts";
import { type Surroundings, triggerFor } from "../../triggers/for-uri.ts";
import { parseTrigger } from "../../triggers/uri.ts";
import type { BoundarySpec } from "../model.ts";

export type TriggerActors = ReadonlyMap<string, Omit<Spawn<unknown>, "name">>;

function urisOf({ startTriggers = [], stopTriggers = [] }: BoundarySpec): string[] {
  return [...new Set([...startTriggers, ...stopTriggers])];
}

/** Why some trigger could never fire on this gateway. `names` are those of its actors and groups. */
export function triggerProblem(
  boundary: BoundarySpec,
  hasMqtt: boolean,
  names?: string[],
): string | undefined {
  for (const uri of urisOf(boundary)) {
    const trigger = parseTrigger(uri);
    if (trigger.type === "mqtt" && !hasMqtt)
      return `${quote(uri)} needs a broker. Add "mqtt" to the tree file.`;
    if (trigger.type === "input" && names && !names.includes(trigger.actor)) {
      return `${quote(uri)} names no actor of the tree. ${suggest(trigger.actor, names)}`;
    }
  }
  return undefined;
}

/** One actor for each URI, so that one in both lists fires once. Rejects if any cannot be used. */
export async function loadTriggers(
  boundary: BoundarySpec,
  { rule, folder }: Omit<Surroundings, "readers">,
): Promise<TriggerActors> {
  const actors = new Map<string, Omit<Spawn<unknown>, "name">>();
  for (const uri of urisOf(boundary)) {
    actors.set(uri, await triggerFor(uri, { rule, folder, readers: [] }));
  }
  return actors;
}

/** The trigger actors of one spec. Those that watch reads run only while the spec is requested or active. */
export class Triggers {
  readonly #host: Host;
  readonly #patterns = new Map<string, Matcher>();
  /** URIs by actor name. */
  readonly #running = new Map<string, string>();
  #actors: TriggerActors = new Map();
  #watched: readonly string[] = [];
  #spawned = 0;
  /** A trigger's word arrives after the read that fired it, but within the same delivery. */
  #justRead: (readonly Read[])[] = [];

  constructor(host: Host, boundary: BoundarySpec) {
    this.#host = host;
    for (const uri of urisOf(boundary)) {
      const trigger = parseTrigger(uri);
      if (trigger.type === "epc") this.#patterns.set(uri, compilePattern(trigger.pattern));
    }
  }

  get names(): string[] {
    return [...this.#running.keys()];
  }

  uriOf(actor: string): string | undefined {
    return this.#running.get(actor);
  }

  start(actors: TriggerActors): void {
    this.#actors = actors;
    for (const uri of actors.keys()) this.#spawn(uri);
  }

  watch(sources: readonly string[]): void {
    if (JSON.stringify(sources) === JSON.stringify(this.#watched)) return;
    this.#watched = sources;
    for (const [name, uri] of this.#running) {
      if (!this.#patterns.has(uri)) continue;
      this.#running.delete(name);
      void this.#host.despawn(name);
    }
    for (const uri of this.#patterns.keys()) this.#spawn(uri);
  }

  remember(reads: readonly Read[]): void {
    if (this.#patterns.size === 0 || this.#justRead.push(reads) > 1) return;
    queueMicrotask(() => {
      this.#justRead = [];
    });
  }

  /** The batch that fired a trigger, and those since. */
  readsSince(uri: string): readonly Read[] {
    const matches = this.#patterns.get(uri);
    const first = matches ? this.#justRead.findIndex((reads) => reads.some(matches)) : -1;
    return first < 0 ? [] : this.#justRead.slice(first).flat();
  }

  #spawn(uri: string): void {
    const actor = this.#actors.get(uri);
    const watchesReads = this.#patterns.has(uri);
    if (!actor || (watchesReads && this.#watched.length === 0)) return;
    const name = `${this.#host.name}.trigger-${++this.#spawned}`;
    this.#running.set(name, uri);
    this.#host.spawn({ ...actor, name, ...(watchesReads && { from: this.#watched }) });
  }
}
