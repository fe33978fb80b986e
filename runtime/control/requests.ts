// What a gateway can be asked over MQTT. Each feature adds its own operations to one table.
import type * as v from "valibot";
import type { Cancel } from "../../drivers/clock.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";

export interface Signer {
  /** The name of the `trust` file, without its extension. */
  name: string;
  fingerprint: string;
}

export interface Asked {
  /** Always there for an operation that `changes` the gateway. */
  signer: Signer | undefined;
  /** Tells the operator how it is going, as JSON. Lost while the broker is away. */
  progress(data: unknown): void;
  /** Fires when the channel stops, after which no answer is sent. */
  signal: AbortSignal;
}

export interface RequestOperation<Body = unknown> {
  /** A signed body is CBOR, and so may hold bytes. A request without a body has `{}`. */
  body: v.GenericSchema<unknown, Body>;
  /** Of the whole message, in bytes. By default `PLAIN_LIMIT`, which an unsigned one never exceeds. */
  limit?: number;
  /** Whether it must be signed. */
  changes: boolean;
  /** The result is the answer's `data`, as JSON. A thrown `ReadpointError` is its `error`. */
  handle(body: Body, asked: Asked): unknown;
}

export const PLAIN_LIMIT = 64 * 1024;

export class RequestTable {
  readonly #operations = new Map<string, RequestOperation>();

  /** Serves `request/<name>`, until cancelled. */
  add<Body>(name: string, operation: RequestOperation<Body>): Cancel {
    if (this.#operations.has(name)) {
      throw new ReadpointError("conflict", `The request ${quote(name)} is served already.`);
    }
    this.#operations.set(name, operation);
    return () => {
      if (this.#operations.get(name) === operation) this.#operations.delete(name);
    };
  }

  get(name: string): RequestOperation {
    const operation = this.#operations.get(name);
    if (operation) return operation;
    const known = [...this.#operations.keys()].sort().join(", ");
    throw new ReadpointError("unsupported", `There is no request ${quote(name)}. There are: ${known}.`);
  }
}
