import type { InputOf, Operation, OutputOf, ParamsOf } from "../../actors/kit/operations.ts";
import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";
import { errorOf, strangeAnswer } from "./problems.ts";
import { serverSent } from "./server-sent.ts";
import { httpTransport, type Target, type Transport } from "./transport.ts";

export interface CallOptions {
  /** How long to wait for the answer, in milliseconds. */
  timeout?: number;
  signal?: AbortSignal;
}

export const DEFAULT_TIMEOUT_MS = 30_000;
/** Three keepalives. */
const STREAM_SILENCE_MS = 45_000;

/** Calls the operations of any table. The typed clients are built on it. It never retries. */
export class Client {
  readonly timeout: number;
  readonly #transport: Transport;

  constructor(target: Target, { timeout = DEFAULT_TIMEOUT_MS }: Pick<CallOptions, "timeout"> = {}) {
    this.#transport = typeof target === "function" ? target : httpTransport(target);
    this.timeout = timeout;
  }

  async call<Op extends Operation>(
    operation: Op,
    params: ParamsOf<Op>,
    input: InputOf<Op>,
    { timeout = this.timeout, signal }: CallOptions = {},
  ): Promise<OutputOf<Op>> {
    const exchange = new Exchange(signal);
    const request = requestOf(operation, params, input, exchange.signal);
    const answer = async (): Promise<unknown> => {
      const response = await this.#send(request);
      if (!operation.output) return response.body?.cancel();
      const text = await response.text();
      try {
        return JSON.parse(text);
      } catch {
        throw strangeAnswer(response.status);
      }
    };
    return (await exchange.within(timeout, request, answer)) as OutputOf<Op>;
  }

  /** Resolves once the server is sending. The events end quietly when `signal` fires; any other end throws. */
  async listen<Op extends Operation & { stream: true }>(
    operation: Op,
    params: ParamsOf<Op>,
    input: InputOf<Op>,
    { timeout = this.timeout, signal }: CallOptions = {},
  ): Promise<AsyncGenerator<OutputOf<Op>, void>> {
    const exchange = new Exchange(signal);
    const request = requestOf(operation, params, input, exchange.signal);
    const { body, headers, status } = await exchange.within(timeout, request, () => this.#send(request));
    const reader = body?.getReader();
    const hangUp = (): void => {
      signal?.removeEventListener("abort", hangUp);
      reader?.cancel().catch(() => {});
    };
    if (!reader || !headers.get("content-type")?.startsWith("text/event-stream")) {
      hangUp();
      throw strangeAnswer(status);
    }
    signal?.addEventListener("abort", hangUp);

    const next = () => exchange.within(STREAM_SILENCE_MS, request, () => reader.read());
    async function* chunks(): AsyncGenerator<Uint8Array> {
      for (let chunk = await next(); !chunk.done; chunk = await next()) yield chunk.value;
    }
    return (async function* () {
      try {
        yield* serverSent(chunks()) as AsyncGenerator<OutputOf<Op>>;
      } catch (error) {
        if (!signal?.aborted) throw error;
      } finally {
        hangUp();
      }
    })();
  }

  async #send(request: Request): Promise<Response> {
    const response = await this.#transport(request);
    if (!response.ok) throw await errorOf(response);
    return response;
  }
}

/** Holds each step of one request to a deadline, even with a transport that ignores its signal. */
class Exchange {
  readonly #abort = new AbortController();
  readonly #callers: AbortSignal | undefined;

  constructor(callers: AbortSignal | undefined) {
    this.#callers = callers;
  }

  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  within<Result>(ms: number, request: Request, step: () => Promise<Result>): Promise<Result> {
    const callers = this.#callers;
    return new Promise((resolve, reject) => {
      callers?.throwIfAborted();
      const release = (): void => {
        clearTimeout(timer);
        callers?.removeEventListener("abort", onAbort);
      };
      const giveUp = (reason: unknown): void => {
        release();
        reject(reason);
        this.#abort.abort(reason);
      };
      const onAbort = (): void => giveUp(callers?.reason);
      const timer = setTimeout(() => giveUp(overdue(request, ms)), ms);
      callers?.addEventListener("abort", onAbort);
      step()
        .then(resolve, (error) => reject(error instanceof ReadpointError ? error : brokeOff(request, error)))
        .finally(release);
    });
  }
}

function overdue(request: Request, ms: number): ReadpointError {
  return new ReadpointError("timeout", `The server said nothing for ${ms} ms. ${remedy(request)}`);
}

function brokeOff(request: Request, cause: unknown): ReadpointError {
  const message = `The connection to the server broke (${messageOf(cause)}). ${remedy(request)}`;
  return new ReadpointError("unavailable", message, { cause });
}

function remedy({ method }: Request): string {
  return method === "GET" ? "Try again." : "It may have done as asked, so check before you try again.";
}

function requestOf(
  { method, path }: Operation,
  params: Record<string, string>,
  input: unknown,
  signal: AbortSignal,
): Request {
  const url = new URL(
    path.replace(/\{(\w+)\}/g, (_, name: string) => segment(name, params[name])),
    "http://localhost",
  );
  if (input === undefined) return new Request(url, { method, signal });
  if (method !== "GET" && method !== "DELETE") {
    const headers = { "content-type": "application/json" };
    return new Request(url, { method, signal, headers, body: JSON.stringify(input) });
  }
  for (const [name, value] of Object.entries(input ?? {})) {
    if (value !== undefined) url.searchParams.set(name, String(value));
  }
  return new Request(url, { method, signal });
}

function segment(name: string, value: string | undefined): string {
  // A URL would drop these, and so name another operation.
  if (!value || value === "." || value === "..") {
    throw new ReadpointError("invalid", `${quote(value)} cannot be a ${name}. Give a real one.`);
  }
  return encodeURIComponent(value);
}
