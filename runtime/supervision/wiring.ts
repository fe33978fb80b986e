import { countReads, type WireEvent } from "../../actors/kit/events.ts";
import type { Coverage } from "../../actors/kit/host.ts";
import { messageOf } from "../../drivers/errors.ts";
import type { Cell, Observer } from "./cell.ts";

const ALL_TIME: Coverage = { since: -Infinity, until: Infinity };

/**
 * Knows every actor by name and carries events between them. Delivery ends within the current turn of the
 * event loop, so all that follows from one event is in one commit.
 */
export class Wiring {
  readonly #cells = new Map<string, Cell>();
  readonly #withMail = new Set<Cell>();
  #receivers = new Map<Cell, Cell[]>();
  #paths = new Map<Cell, Map<Cell, Cell[]>>();
  #observer: Observer | undefined;

  get cells(): ReadonlyMap<string, Cell> {
    return this.#cells;
  }

  add(cell: Cell): void {
    this.#cells.set(cell.name, cell);
    cell.observer = this.#observer;
    this.rewire();
  }

  observe(observer: Observer | undefined): void {
    this.#observer = observer;
    for (const cell of this.#cells.values()) cell.observer = observer;
  }

  remove(cell: Cell): void {
    if (this.#cells.get(cell.name) === cell) this.#cells.delete(cell.name);
    this.rewire();
  }

  /** Call it when a `from` or a group has changed. */
  rewire(): void {
    this.#receivers = new Map();
    this.#paths = new Map();
  }

  emit(sender: Cell, event: WireEvent): void {
    sender.count("eventsOut");
    sender.count("readsOut", countReads(event));
    sender.observer?.emitted(sender, event);
    for (const receiver of this.receiversOf(sender)) this.post(receiver, event, sender);
  }

  post(receiver: Cell, event: WireEvent, sender: Cell): void {
    const accepted = consumes(receiver, event) || isFilter(receiver);
    receiver.observer?.offered(receiver, event, accepted);
    if (!accepted) return;
    const sentAt = isRemote(receiver) ? receiver.life?.clock.now() : undefined;
    receiver.mailbox.put({ event, sender: sender.name, sentAt });
    this.wake(receiver);
  }

  /** The cell is done with its opened letter. */
  handled(cell: Cell): void {
    if (cell.opened) cell.mailbox.finish(cell.opened);
    cell.opened = undefined;
  }

  /** Has the cell's mail delivered soon, or held if it takes none now. */
  wake(cell: Cell): void {
    if (this.#withMail.size === 0) queueMicrotask(() => this.#deliverAll());
    this.#withMail.add(cell);
  }

  /** A reader's silence counts only as far as the actors on the way from it have passed its reads on. */
  coverage(reader: string, listener: Cell): Coverage | undefined {
    const source = this.#cells.get(reader);
    if (!source) return ALL_TIME;
    let span = source.coverage;
    for (const { receptive, mailbox } of this.#path(source, listener)) {
      const until = mailbox.first ? mailbox.first.sentAt : Infinity;
      if (!span || !receptive || until === undefined) return undefined;
      if (until < span.until) span = { since: span.since, until };
    }
    return span;
  }

  #deliverAll(): void {
    for (const cell of this.#withMail) {
      try {
        this.#deliver(cell);
      } catch (error) {
        // Such as an event that cannot be stored. The others' mail must still go out.
        cell.log.error(`An event for it was lost: ${messageOf(error)}`);
        cell.count("eventsDropped");
        this.handled(cell);
      }
      this.#withMail.delete(cell);
    }
  }

  #deliver(cell: Cell): void {
    while (cell.receptive && !cell.opened) {
      cell.opened = cell.mailbox.first;
      if (!cell.opened) return;
      const { event } = cell.opened;
      cell.count("eventsIn");
      cell.count("readsIn", countReads(event));
      cell.observer?.took(cell, event);
      const isConsumed = consumes(cell, event);
      if (isConsumed) cell.life?.send(event);
      else if (isFilter(cell)) this.emit(cell, event);
      if (!isConsumed || !isRemote(cell)) this.handled(cell);
    }
    cell.mailbox.hold();
  }

  receiversOf(sender: Cell): Cell[] {
    let receivers = this.#receivers.get(sender);
    if (!receivers) {
      const names = [sender.name, ...(sender.spec.role === "worker" ? sender.spec.groups : [])];
      receivers = [...this.#cells.values()].filter(
        (cell) => cell !== sender && cell.from.some((name) => names.includes(name)),
      );
      this.#receivers.set(sender, receivers);
    }
    return receivers;
  }

  /** The actors between two others. */
  #path(source: Cell, listener: Cell): Cell[] {
    const paths = this.#paths.get(listener) ?? new Map<Cell, Cell[]>();
    this.#paths.set(listener, paths);
    const path =
      paths.get(source) ?? this.below(source).filter((cell) => this.below(cell).includes(listener));
    paths.set(source, path);
    return path;
  }

  /** All that its events can reach. */
  below(top: Cell): Cell[] {
    const found = new Set(this.receiversOf(top));
    for (const cell of found) for (const receiver of this.receiversOf(cell)) found.add(receiver);
    return [...found];
  }
}

function consumes({ spec }: Cell, event: WireEvent): boolean {
  return spec.role === "worker" && spec.definition.consumes.includes(event.type);
}

export function isRemote({ spec }: Cell): boolean {
  return spec.role === "worker" && "remote" in spec.definition;
}

function isFilter({ spec }: Cell): boolean {
  return spec.role === "worker" && spec.definition.kind === "filter";
}
