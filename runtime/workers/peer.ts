import { deserialize, serialize } from "node:v8";
import { type ErrorCode, messageOf, ReadpointError, systemCodeOf } from "../../drivers/errors.ts";

/** Functions that one thread offers the other. Their arguments and results are copied. */
export type Services<Self = Record<string, unknown>> = {
  [Name in keyof Self]: (...args: never[]) => unknown;
};

/** An error as it crosses. Copying one would lose its class and its code. */
export interface Failure {
  message: string;
  stack?: string;
  code?: string;
  isForUsers?: boolean;
}

type Outcome = { value: unknown } | { failure: Failure };
type Message = { name: PropertyKey; args: unknown[]; id?: number } | { id: number; outcome: Outcome };

const MOST_PENDING = 10_000;

export function failureOf(error: unknown): Failure {
  const stack = error instanceof Error ? error.stack : undefined;
  const isForUsers = error instanceof ReadpointError;
  return { message: messageOf(error), stack, code: systemCodeOf(error), isForUsers };
}

export function errorOf({ message, stack, code, isForUsers }: Failure): Error {
  const error = isForUsers ? new ReadpointError(code as ErrorCode, message) : new Error(message);
  return Object.assign(error, code && { code }, stack && { stack });
}

export function encodeCall(name: PropertyKey, args: unknown[], id?: number): Buffer {
  try {
    return serialize({ name, args, id });
  } catch (error) {
    const message = `"${String(name)}" takes only plain data, since a module runs in its own thread: ${messageOf(error)}`;
    throw new ReadpointError("invalid", message);
  }
}

/** Returns or throws what `Peer.answer` found. */
export function decodeAnswer(bytes: Uint8Array): unknown {
  const outcome: Outcome = deserialize(bytes);
  if ("failure" in outcome) throw errorOf(outcome.failure);
  return outcome.value;
}

/** One end of the calls between two threads. Each is copied when it is made, so its caller may go on to change it. */
export class Peer<Far extends Services<Far>> {
  readonly #send: (message: Buffer) => void;
  readonly #services = new Map<PropertyKey, (...args: never[]) => unknown>();
  readonly #pending = new Map<number, { resolve(value: never): void; reject(error: Error): void }>();
  #lastId = 0;
  #closedBy: Error | undefined;

  constructor(send: (message: Buffer) => void) {
    this.#send = send;
  }

  offer<Own extends Services<Own>>(services: Own): void {
    for (const name of Object.keys(services)) this.#services.set(name, services[name as keyof Own]);
  }

  /** Calls without waiting. If the call throws, the actor crashes. */
  tell<Name extends keyof Far>(name: Name, ...args: Parameters<Far[Name]>): void {
    if (!this.#closedBy) this.#send(encodeCall(name, args));
  }

  request<Name extends keyof Far>(
    name: Name,
    ...args: Parameters<Far[Name]>
  ): Promise<Awaited<ReturnType<Far[Name]>>> {
    return new Promise((resolve, reject) => {
      if (this.#closedBy) throw this.#closedBy;
      if (this.#pending.size >= MOST_PENDING) {
        const message = `${MOST_PENDING} requests to or from this module are unanswered. Make fewer at once.`;
        throw new ReadpointError("unavailable", message);
      }
      const message = encodeCall(name, args, ++this.#lastId);
      this.#pending.set(this.#lastId, { resolve, reject });
      this.#send(message);
    });
  }

  receive(bytes: Uint8Array): void {
    const message: Message = deserialize(bytes);
    if ("outcome" in message) this.#settle(message.id, message.outcome);
    else if (message.id === undefined) this.#call(message.name, message.args);
    else void this.#reply(message.id, () => this.#call(message.name, message.args));
  }

  /** For a caller that is blocked until it has the result. */
  answer(bytes: Uint8Array): Buffer {
    try {
      const { name, args } = deserialize(bytes);
      return serialize({ value: this.#call(name, args) });
    } catch (error) {
      return serialize({ failure: failureOf(error) });
    }
  }

  /** Fails every request, made or yet to be made. */
  close(reason: Error): void {
    this.#closedBy ??= reason;
    for (const { reject } of this.#pending.values()) reject(reason);
    this.#pending.clear();
  }

  #call(name: PropertyKey, args: unknown[]): unknown {
    const service = this.#services.get(name);
    if (!service) throw new Error(`The other thread does not offer ${String(name)}.`);
    return service(...(args as never[]));
  }

  async #reply(id: number, work: () => unknown): Promise<void> {
    let reply: Buffer;
    try {
      reply = serialize({ id, outcome: { value: await work() } });
    } catch (error) {
      reply = serialize({ id, outcome: { failure: failureOf(error) } });
    }
    if (!this.#closedBy) this.#send(reply);
  }

  #settle(id: number, outcome: Outcome): void {
    const waiter = this.#pending.get(id);
    this.#pending.delete(id);
    if ("failure" in outcome) waiter?.reject(errorOf(outcome.failure));
    else waiter?.resolve(outcome.value as never);
  }
}
