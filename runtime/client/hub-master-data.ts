import type {
  AttributeValue,
  Criterion,
  Entry,
  Imported,
  ImportOptions,
  Kind,
  MasterFields,
  MasterRecord,
} from "../../actors/hub/information/master/model.ts";
import { masterOperations } from "../../actors/hub/information/master/operations.ts";
import type { HubCalls, Results } from "./hub-calls.ts";

type Operand = AttributeValue | Date;

/** Such as `["expires", "lt", new Date()]`. The value says how to compare: as a number, a time or text. */
export type AttributeTest =
  | [attribute: string, op: "eq" | "ne" | "lt" | "le" | "gt" | "ge", value: Operand]
  | [attribute: string, op: "in", values: Operand[]]
  | [attribute: string, op: "startsWith", value: string]
  | [attribute: string, op: "exists", value: boolean];

type Stored<K extends Kind> = MasterRecord<K> & { attributes: Record<string, AttributeValue> };

/** The records of one kind. */
export class MasterData<K extends Kind> {
  readonly #hub: HubCalls;
  readonly #operations: ReturnType<typeof masterOperations>;

  constructor(hub: HubCalls, kind: K) {
    this.#hub = hub;
    this.#operations = masterOperations(kind);
  }

  async create(record: MasterRecord<K>): Promise<Stored<K>> {
    return (await this.#hub.call(this.#operations.create, {}, record as Entry)) as Stored<K>;
  }

  async get(id: string): Promise<Stored<K>> {
    return (await this.#hub.call(this.#operations.get, { id }, undefined)) as Stored<K>;
  }

  /** Replaces all fields and attributes. */
  async update(id: string, fields: MasterFields<K>): Promise<Stored<K>> {
    return (await this.#hub.call(this.#operations.update, { id }, fields as Entry)) as Stored<K>;
  }

  delete(id: string): Promise<void> {
    return this.#hub.call(this.#operations.delete, { id }, undefined);
  }

  /** The records that pass every test; without any, all. */
  find(...tests: AttributeTest[]): Results<Stored<K>> {
    // A Date becomes its ISO text on the way.
    const where = tests.map(([attribute, op, value]) => ({ attribute, op, value }) as Criterion);
    const page = (after?: string) => this.#hub.call(this.#operations.find, {}, { where, after, limit: 1000 });
    return this.#hub.pages(page) as Results<Stored<K>>;
  }

  /** Stores every row or none. Give a file's bytes as they are, whatever their encoding. */
  importCsv(csv: string | Uint8Array, options: ImportOptions = {}): Promise<Imported> {
    return this.#hub.call(this.#operations.import, {}, undefined, ({ url, method, signal }, send) => {
      const query = new URLSearchParams(Object.entries(options).filter(([, value]) => value !== undefined));
      const headers = { "content-type": "text/csv" };
      return send(new Request(`${url}?${query}`, { method, signal, headers, body: Buffer.from(csv) }));
    });
  }
}
