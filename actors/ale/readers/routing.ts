import type { Host } from "../../kit/host.ts";
import type { LRSpec } from "../model.ts";
import { actorName } from "../names.ts";
import smoother from "./smoother.ts";
import { thresholdsOf } from "./smoothing.ts";
import { type Sources, type TreeReader, treeReaders } from "./sources.ts";

/** Finds the actors behind logical readers, and keeps one actor running for each reader that smooths. */
export class Routing {
  readonly #host: Host;
  readonly #composites: ReadonlyMap<string, LRSpec>;
  readonly #maxTags: number;
  readonly #resolved = new Map<string, Sources>();
  /** By logical reader. `recipe` is what it was started with. */
  readonly #smoothers = new Map<string, { actor: string; recipe: string }>();
  #tree: ReadonlyMap<string, TreeReader> = new Map();
  #spawned = 0;

  constructor(host: Host, composites: ReadonlyMap<string, LRSpec>, maxTags: number) {
    this.#host = host;
    this.#composites = composites;
    this.#maxTags = maxTags;
    this.update();
  }

  /** As of the last update. A name here hides a composite of the same name. */
  get tree(): ReadonlyMap<string, TreeReader> {
    return this.#tree;
  }

  get isStale(): boolean {
    return JSON.stringify([...treeReaders(this.#host)]) !== JSON.stringify([...this.#tree]);
  }

  update(): void {
    this.#tree = treeReaders(this.#host);
    this.#resolved.clear();
    const { smoothers } = this.sourcesOf([...this.#composites.keys()]);
    for (const [name, { actor }] of this.#smoothers) if (!smoothers.includes(actor)) this.#stopSmoother(name);
  }

  sourcesOf(names: readonly string[]): Sources {
    const parts = names.map((name) => this.#resolve(name));
    const union = (field: keyof Sources): string[] => [...new Set(parts.flatMap((part) => part[field]))];
    return { from: union("from"), smoothers: union("smoothers"), missing: union("missing") };
  }

  #resolve(name: string): Sources {
    if (this.#tree.has(name)) return { from: [name], smoothers: [], missing: [] };
    const composite = this.#composites.get(name);
    if (!composite) return { from: [], smoothers: [], missing: [name] };
    const sources = this.#resolved.get(name) ?? this.#resolveComposite(name, composite);
    this.#resolved.set(name, sources);
    return sources;
  }

  #resolveComposite(name: string, { readers, properties }: LRSpec): Sources {
    const members = this.sourcesOf(readers);
    const thresholds = thresholdsOf(properties);
    if (!thresholds) return members;
    const recipe = JSON.stringify([thresholds, members.from]);
    let running = this.#smoothers.get(name);
    if (running?.recipe !== recipe) {
      this.#stopSmoother(name);
      running = { actor: actorName(this.#host, "reader", ++this.#spawned, name), recipe };
      this.#smoothers.set(name, running);
      this.#host.spawn({
        name: running.actor,
        type: "ale.reader",
        definition: smoother,
        settings: { thresholds, maxTags: this.#maxTags },
        from: members.from,
      });
    }
    return { from: [running.actor], smoothers: [running.actor], missing: members.missing };
  }

  #stopSmoother(name: string): void {
    const running = this.#smoothers.get(name);
    this.#smoothers.delete(name);
    if (running) void this.#host.despawn(running.actor);
  }
}
