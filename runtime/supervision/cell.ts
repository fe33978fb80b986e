import { countReads, type WireEvent } from "../../actors/kit/events.ts";
import type { ActorStatus, Coverage, Log } from "../../actors/kit/host.ts";
import type { Incarnation } from "../../actors/kit/incarnation.ts";
import type { Table } from "../../actors/kit/storage.ts";
import { Mailbox } from "./mailbox.ts";
import type { ChildSpec } from "./spec.ts";

/** All of one actor that outlives its incarnations. */
export class Cell {
  spec: ChildSpec;
  readonly parent: Cell | undefined;
  readonly log: Log;
  readonly mailbox: Mailbox;
  readonly counters = new Map<string, number>();
  readonly gauges = new Map<string, number>();
  readonly answers = new Map<string, (args: never) => unknown>();

  life: Incarnation | undefined;
  /** It runs and is not draining, so its mail may be delivered. */
  receptive = false;
  /** Whether its supervisor means to start it again. */
  isAwaited: () => boolean = () => true;
  starts = 0;
  /** Set by `host.listenTo`, in place of the spec's `from`. */
  listensTo: readonly string[] | undefined;
  coverage: Coverage | undefined;
  lastCrash: ActorStatus["lastCrash"];
  #fault: string | undefined;
  #overflowing = false;

  constructor(spec: ChildSpec, parent: Cell | undefined, log: Log, heldMail: Table<WireEvent>) {
    this.spec = spec;
    this.parent = parent;
    this.log = log;
    this.mailbox = new Mailbox(spec.role === "worker" ? spec.mailbox : 0, heldMail, (event) => {
      if (!this.#overflowing) log.warn("Its mailbox is full, so the oldest events are dropped.");
      this.#overflowing = true;
      this.count("eventsDropped");
      this.count("readsDropped", countReads(event));
    });
  }

  get name(): string {
    return this.spec.name;
  }

  get from(): readonly string[] {
    return this.listensTo ?? (this.spec.role === "worker" ? this.spec.from : []);
  }

  get state(): string {
    if (this.life) return this.life.state.replace(/^supervising\./, "");
    const above = this.parent?.state;
    return this.isAwaited() || above === "restarting" || above === "coolingDown" ? "restarting" : "stopped";
  }

  count(counter: string, by = 1): void {
    this.counters.set(counter, (this.counters.get(counter) ?? 0) + by);
  }

  setFault(cause: string | undefined): void {
    if (cause === this.#fault) return;
    if (cause === undefined) this.log.info("Recovered.");
    else this.log.warn(cause);
    this.#fault = cause;
  }

  begin(life: Incarnation): void {
    this.life = life;
    this.receptive = true;
    this.starts += 1;
    this.coverage = { since: life.clock.now(), until: Infinity };
    this.#overflowing = false;
  }

  end(): void {
    this.life = undefined;
    this.receptive = false;
    this.coverage = undefined;
    this.#fault = undefined;
    this.answers.clear();
    this.mailbox.hold();
  }

  status(): ActorStatus {
    const { spec } = this;
    return {
      name: spec.name,
      type: spec.role === "worker" ? spec.type : "supervisor",
      kind: spec.role === "worker" ? spec.definition.kind : "supervisor",
      state: this.state,
      parent: this.parent?.name ?? null,
      restarts: Math.max(this.starts - 1, 0),
      from: [...this.from],
      groups: [...spec.groups],
      mailbox: this.mailbox.size,
      counters: Object.fromEntries(this.counters),
      gauges: Object.fromEntries(this.gauges),
      ...(this.#fault !== undefined && { fault: this.#fault }),
      ...(this.lastCrash && { lastCrash: this.lastCrash }),
    };
  }
}
