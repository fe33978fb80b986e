import type { Page } from "../../actors/hub/information/fields.ts";
import { type SerialLoan, serialOperations } from "../../actors/hub/information/serials/operations.ts";
import type * as tracking from "../../actors/hub/information/tracking/model.ts";
import {
  itemOperations as items,
  observationOperations as observations,
  transactionOperations as transactions,
} from "../../actors/hub/information/tracking/operations.ts";
import type { InputOf } from "../../actors/kit/operations.ts";
import type { CallOptions } from "./client.ts";
import { HubCalls, type Results } from "./hub-calls.ts";
import { EpcisClient } from "./hub-epcis.ts";
import { MasterData } from "./hub-master-data.ts";
import type { Target } from "./transport.ts";

/** An operation's input as a program has it, with a `Date` for a time. */
type Given<Op> = {
  [Name in keyof NonNullable<InputOf<Op>>]: Name extends "at" | "time" | "from" | "to"
    ? string | Date
    : NonNullable<InputOf<Op>>[Name];
};
type Circumstances = Omit<Given<typeof items.pack>, "items">;

/** Dates become their ISO text. */
function plain<Input>(given: object): Input {
  return JSON.parse(JSON.stringify(given));
}

/**
 * A hub's information server and EPCIS repository. An item is given as hex, a URN, a Digital Link or a barcode
 * string. Every failure is a `ReadpointError`, and the hub's own refusals are `ApiError`s. It never retries.
 */
export class HubClient {
  readonly products: MasterData<"products">;
  readonly units: MasterData<"units">;
  readonly organizations: MasterData<"organizations">;
  readonly sensors: MasterData<"sensors">;
  readonly locations: MasterData<"locations">;
  readonly containerTypes: MasterData<"container-types">;
  readonly epcis: EpcisClient;
  readonly #hub: HubCalls;

  /** Sends nothing yet. `signal` cancels all that is under way. */
  constructor(target: Target, options: CallOptions = {}) {
    const hub = new HubCalls(target, options);
    this.#hub = hub;
    this.products = new MasterData(hub, "products");
    this.units = new MasterData(hub, "units");
    this.organizations = new MasterData(hub, "organizations");
    this.sensors = new MasterData(hub, "sensors");
    this.locations = new MasterData(hub, "locations");
    this.containerTypes = new MasterData(hub, "container-types");
    this.epcis = new EpcisClient(hub);
  }

  /** Where an item is, and what it is inside. */
  locate(item: string, when: Given<typeof items.locateItem> = {}): Promise<tracking.Whereabouts> {
    return this.#hub.call(items.locateItem, { item }, plain(when));
  }

  /** The events that name an item, latest first. */
  history(item: string): Results<tracking.Happening> {
    return this.#hub.pages((after) => this.#hub.call(items.itemHistory, { item }, { after }));
  }

  parents(item: string, walk: Given<typeof items.itemParents> = {}): Promise<tracking.Containment> {
    return this.#hub.call(items.itemParents, { item }, plain(walk));
  }

  children(item: string, walk: Given<typeof items.itemChildren> = {}): Promise<tracking.Containment> {
    return this.#hub.call(items.itemChildren, { item }, plain(walk));
  }

  tree(item: string, reach: Given<typeof items.itemTree> = {}): Promise<tracking.ContainmentTree> {
    return this.#hub.call(items.itemTree, { item }, plain(reach));
  }

  pack(container: string, contents: string[], more: Circumstances = {}): Promise<tracking.Happening> {
    return this.#hub.call(items.pack, { item: container }, plain({ ...more, items: contents }));
  }

  /** Without `contents`, takes everything out. What is inside those stays inside them. */
  unpack(container: string, contents?: string[], more: Circumstances = {}): Promise<tracking.Happening> {
    return this.#hub.call(items.unpack, { item: container }, plain({ ...more, items: contents }));
  }

  observe(observation: Given<typeof observations.observe>): Promise<tracking.Happening> {
    return this.#hub.call(observations.observe, {}, plain(observation));
  }

  observations(
    filter: Omit<Given<typeof observations.listObservations>, "limit" | "after"> = {},
  ): Results<tracking.Observation> {
    return this.#hub.pages((after) =>
      this.#hub.call(observations.listObservations, {}, plain({ ...filter, after })),
    );
  }

  inView(sensor: string): Results<tracking.TagInView> {
    return this.#hub.pages((after) =>
      this.#hub.call(observations.tagsInView, { sensor }, { after, limit: 1000 }),
    );
  }

  recordTransaction(
    transaction: Given<typeof transactions.recordTransaction>,
  ): Promise<tracking.Transaction> {
    return this.#hub.call(transactions.recordTransaction, {}, plain(transaction));
  }

  transaction(id: string): Promise<tracking.Transaction> {
    return this.#hub.call(transactions.getTransaction, { id }, undefined);
  }

  transactions(): Results<{ id: string }> {
    return this.#hub.pages((after) => this.#hub.call(transactions.listTransactions, {}, { after }));
  }

  /** The events that name a transaction, latest first. */
  transactionHistory(id: string): Results<tracking.Happening> {
    return this.#hub.pages((after) => this.#hub.call(transactions.transactionHistory, { id }, { after }));
  }

  deleteTransaction(id: string): Promise<void> {
    return this.#hub.call(transactions.deleteTransaction, { id }, undefined);
  }

  /** Safe to repeat: the same `gateway` and `id` get the same loan. */
  borrowSerials(terms: InputOf<typeof serialOperations.lendSerials>): Promise<SerialLoan> {
    return this.#hub.call(serialOperations.lendSerials, {}, terms);
  }

  serialLoans(gateway?: string): Results<SerialLoan> {
    const page = (after?: string): Promise<Page<SerialLoan>> =>
      this.#hub.call(serialOperations.listLoans, {}, { gateway, after });
    return this.#hub.pages(page);
  }
}
