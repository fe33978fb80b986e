// The standard's tag smoothing: a tag is Unknown, Glimpsed or Observed, and cycles see only the last.
import { quote } from "../../../drivers/errors.ts";
import type { Read } from "../../kit/events.ts";
import { AleException } from "../exceptions.ts";
import type { LRSpec } from "../model.ts";

const PROPERTIES = [
  "GlimpsedTimeout",
  "ObservedTimeThreshold",
  "ObservedCountThreshold",
  "LostTimeout",
] as const;

/** A property that is not set is `Infinity`, and so never causes its transition. */
export type Thresholds = Record<(typeof PROPERTIES)[number], number>;

function refuse(reason: string): never {
  throw new AleException("Validation", reason);
}

/** `undefined` where smoothing is off. An empty value leaves a property unset. */
export function thresholdsOf(properties: LRSpec["properties"]): Thresholds | undefined {
  const thresholds = Object.fromEntries(PROPERTIES.map((name) => [name, Infinity])) as Thresholds;
  const seen = new Set<string>();
  for (const { name, value } of properties) {
    const known = PROPERTIES.find((property) => property === name);
    if (!known) refuse(`There is no property ${quote(name)}. Use ${PROPERTIES.join(", ")}.`);
    if (seen.has(name)) refuse(`The property ${name} is given twice. Remove one.`);
    seen.add(name);
    if (value === "") continue;
    if (value.length > 32 || !/^\d{1,15}$/.test(value.trim())) {
      refuse(`${name} cannot be ${quote(value)}. Give a whole number of up to 15 digits, 0 or more.`);
    }
    thresholds[known] = Number(value);
  }
  if (Math.min(thresholds.ObservedCountThreshold, thresholds.ObservedTimeThreshold) < Infinity)
    return thresholds;
  if (Math.min(thresholds.GlimpsedTimeout, thresholds.LostTimeout) === Infinity) return undefined;
  return refuse(
    "With these properties no tag is ever observed. Set ObservedCountThreshold or ObservedTimeThreshold.",
  );
}

interface Tag {
  read: Read;
  observed: boolean;
  count: number;
  first: number;
  last: number;
}

/** Time-outs are judged when a tag is next looked at, so no tag needs a timer. */
export class SmoothedTags {
  /** How many tags were forgotten to make room. */
  evicted = 0;
  readonly #tags = new Map<string, Tag>();
  readonly #thresholds: Thresholds;
  readonly #most: number;

  constructor(thresholds: Thresholds, most: number) {
    this.#thresholds = thresholds;
    this.#most = most;
  }

  /** Runs for every read. Returns whether its tag is Observed. */
  see(read: Read, now: number): boolean {
    const key = read.hex || read.id;
    let tag = this.#tags.get(key);
    if (!tag || this.#hasLapsed(tag, now)) {
      if (!tag && this.#tags.size >= this.#most) this.#makeRoom(now);
      tag = { read, observed: false, count: 0, first: now, last: now };
      this.#tags.set(key, tag);
    }
    const { ObservedCountThreshold, ObservedTimeThreshold } = this.#thresholds;
    if (read.tid !== undefined || tag.read.tid === undefined) tag.read = read;
    tag.last = now;
    tag.count += read.count ?? 1;
    tag.observed ||= tag.count >= ObservedCountThreshold || now - tag.first >= ObservedTimeThreshold;
    return tag.observed;
  }

  observed(now: number): Read[] {
    this.#sweep(now);
    return [...this.#tags.values()].filter((tag) => tag.observed).map((tag) => tag.read);
  }

  #hasLapsed({ observed, last }: Tag, now: number): boolean {
    const { LostTimeout, GlimpsedTimeout } = this.#thresholds;
    return now - last >= (observed ? LostTimeout : GlimpsedTimeout);
  }

  #sweep(now: number): void {
    for (const [key, tag] of this.#tags) if (this.#hasLapsed(tag, now)) this.#tags.delete(key);
  }

  /** Frees a tenth at once, so that a flood of new tags does not cost a sweep each. */
  #makeRoom(now: number): void {
    this.#sweep(now);
    const excess = this.#tags.size - Math.floor(this.#most * 0.9);
    if (excess <= 0) return;
    const longestUnread = [...this.#tags].sort(([, a], [, b]) => a.last - b.last).slice(0, excess);
    for (const [key] of longestUnread) this.#tags.delete(key);
    this.evicted += excess;
  }
}
