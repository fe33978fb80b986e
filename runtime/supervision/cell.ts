import { countReads, type Read, type WireEvent } from "../../actors/kit/events.ts";
import type { ActorStatus, Coverage, Log } from "../../actors/kit/host.ts";
import type { Exit, Incarnation } from "../../actors/kit/incarnation.ts";
import { cutShort } from "../../actors/kit/reports.ts";
import type { Table } from "../../actors/kit/storage.ts";
import { type Letter, Mailbox } from "./mailbox.ts";
import type { Nursery } from "./nursery.ts";
import { withoutSecrets } from "./secrets.ts";
import type { ChildSpec } from "./spec.ts";

/** What one definition hands to the next. */
export interface Handover {
  version: number;
  saved: unknown;
}

/** An actor's tie to the supervisor that started it. A revision cuts it, and ties it to a new one. */
export interface Bond {
  onExit(exit: Exit): void;
  /** Whether the supervisor means to start it again. */
  isAwaited(): boolean;
}

/** Sees events pass. It is called in the midst of delivery, so it must neither throw nor emit. */
export interface Observer {
  emitted(cell: Cell, event: WireEvent): void;
  /** The event was put in its mailbox, or passed over as of a type that it does not take. */
  offered(cell: Cell, event: WireEvent, accepted: boolean): void;
  took(cell: Cell, event: WireEvent): void;
  filtered(cell: Cell, read: Read, reason: string): void;
  overflowed(cell: Cell, event: WireEvent): void;
}

/** All of one actor that outlives its incarnations. */
export class Cell {
  spec: ChildSpec;
  parent: Cell | undefined;
  readonly log: Log;
  readonly mailbox: Mailbox;
  readonly counters = new Map<string, number>();
  readonly gauges = new Map<string, number>();
  readonly answers = new Map<string, (args: never) => unknown>();

  life: Incarnation | undefined;
  /** It runs and is not draining, so its mail may be delivered. */
  receptive = false;
  /** The letter that it is dealing with. */
  opened: Letter | undefined;
  /** The state of a remote actor's own machine. */
  farState: string | undefined;
  nursery: Nursery | undefined;
  bond: Bond | undefined;
  /** Not to be started: by an operator's wish, or because it had ended for good before a revision. */
  rest: "paused" | "stopped" | undefined;
  /** For its next start. */
  handover: Handover | undefined;
  /** Its definition may yet be rolled back, so an event that crashes it is kept for the one before. */
  onProbation = false;
  restarts = 0;
  /** Set by `host.listenTo`, in place of the spec's `from`. */
  listensTo: readonly string[] | undefined;
  coverage: Coverage | undefined;
  /** Set only while somebody looks. */
  observer: Observer | undefined;
  #lastCrash: ActorStatus["lastCrash"];
  #cause: string | undefined;
  /** The cause, fit to be shown. */
  #fault: string | undefined;
  #overflowing = false;
  /** Its next start follows an exit, not a revision. */
  #exited = false;

  constructor(spec: ChildSpec, parent: Cell | undefined, log: Log, heldMail: Table<WireEvent>) {
    this.spec = spec;
    this.parent = parent;
    this.log = log;
    this.mailbox = new Mailbox(spec.role === "worker" ? spec.mailbox : 0, heldMail, (event) => {
      if (!this.#overflowing) log.warn("Its mailbox is full, so the oldest events are dropped.");
      this.#overflowing = true;
      this.count("eventsDropped");
      this.count("readsDropped", countReads(event));
      this.observer?.overflowed(this, event);
    });
  }

  get name(): string {
    return this.spec.name;
  }

  get from(): readonly string[] {
    return this.listensTo ?? (this.spec.role === "worker" ? this.spec.from : []);
  }

  get state(): string {
    if (this.life) return this.farState ?? this.life.state.replace(/^supervising\./, "");
    if (this.rest) return this.rest;
    if (!this.bond) return "starting";
    const above = this.parent?.state;
    return this.bond.isAwaited() || above === "restarting" || above === "coolingDown"
      ? "restarting"
      : "stopped";
  }

  get fault(): string | undefined {
    return this.#fault;
  }

  get lastCrash(): ActorStatus["lastCrash"] {
    return this.#lastCrash;
  }

  set lastCrash(crash: ActorStatus["lastCrash"]) {
    this.#lastCrash = crash && { time: crash.time, reason: this.fitToShow(crash.reason) };
  }

  /** Text that the actor made, without its secrets and of a bounded length. */
  fitToShow(text: string, longest?: number): string {
    return cutShort(withoutSecrets(String(text), this.spec), longest);
  }

  count(counter: string, by = 1): void {
    this.counters.set(counter, (this.counters.get(counter) ?? 0) + by);
  }

  setFault(cause: string | undefined): void {
    if (cause === this.#cause) return;
    this.#cause = cause;
    this.#fault = cause === undefined ? undefined : this.fitToShow(cause);
    if (this.#fault === undefined) this.log.info("Recovered.");
    else this.log.warn(this.#fault);
  }

  begin(life: Incarnation): void {
    this.life = life;
    this.receptive = true;
    if (this.#exited) this.restarts += 1;
    this.coverage = { since: life.clock.now(), until: Infinity };
    this.#overflowing = false;
  }

  end(): void {
    this.life = undefined;
    this.nursery = undefined;
    this.farState = undefined;
    this.opened = undefined;
    this.#exited = true;
    this.receptive = false;
    this.coverage = undefined;
    this.#cause = undefined;
    this.#fault = undefined;
    this.answers.clear();
    this.mailbox.hold();
  }

  /** Its supervisor is about to be replaced. A worker that had ended for good stays so under the next. */
  orphan(): void {
    if (this.spec.role === "worker" && this.state === "stopped") this.rest = "stopped";
    this.bond = undefined;
  }

  /** It was ended on purpose, so it starts again and that counts as no restart. */
  discharge(): void {
    this.#exited = false;
    if (this.rest === "stopped") this.rest = undefined;
  }

  status(): ActorStatus {
    const { spec } = this;
    return {
      name: spec.name,
      type: spec.role === "worker" ? spec.type : "supervisor",
      kind: spec.role === "worker" ? spec.definition.kind : "supervisor",
      state: this.state,
      parent: this.parent?.name ?? null,
      restarts: this.restarts,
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
