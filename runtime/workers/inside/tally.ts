import type { Read } from "../../../actors/kit/events.ts";
import { quote, ReadpointError } from "../../../drivers/errors.ts";
import type { HostServices } from "../host-services.ts";
import type { Bridge } from "./bridge.ts";

const MOST_NAMES = 1000;
const LONGEST_NAME = 200;
/** So many are encoded at a time, which also makes them count towards the limit of a step. */
const MOST_GATHERED = 1000;

/** Gathers the calls that may be made for every read, so that each step sends them as one. */
export class Tally {
  readonly #bridge: Bridge<HostServices>;
  readonly #names = new Set<string>();
  readonly #counts = new Map<string, number>();
  readonly #gauges = new Map<string, number>();
  readonly #filtered: [read: Read, reason: string][] = [];

  constructor(bridge: Bridge<HostServices>) {
    this.#bridge = bridge;
    bridge.onStepEnd(() => this.#send());
  }

  count(counter: string, by = 1): void {
    this.#admit(counter);
    this.#counts.set(counter, (this.#counts.get(counter) ?? 0) + by);
  }

  gauge(name: string, value: number): void {
    this.#admit(name);
    this.#gauges.set(name, value);
  }

  filtered(read: Read, reason: string): void {
    this.#bridge.touch();
    if (this.#filtered.push([read, reason]) >= MOST_GATHERED) this.#send();
  }

  /** The main thread keeps every name for as long as the actor is in the tree. */
  #admit(name: string): void {
    this.#bridge.touch();
    if (this.#names.has(name)) return;
    if (this.#names.size >= MOST_NAMES || name.length > LONGEST_NAME) {
      const message = `${quote(name)} cannot be counted. Use up to ${MOST_NAMES} fixed names of ${LONGEST_NAME} characters.`;
      throw new ReadpointError("too-large", message);
    }
    this.#names.add(name);
  }

  #send(): void {
    if (this.#counts.size + this.#gauges.size + this.#filtered.length === 0) return;
    this.#bridge.peer.tell("tally", this.#counts, this.#gauges, this.#filtered.splice(0));
    this.#counts.clear();
    this.#gauges.clear();
  }
}
