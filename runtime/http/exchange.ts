import type { IncomingMessage, ServerResponse } from "node:http";
import { quote, ReadpointError } from "../../drivers/errors.ts";

/** How long a refused upload is read and discarded: closing on unread bytes would destroy the answer. */
const LINGER_MS = 2000;
/** How long a client may leave an answer unread. */
const STALL_MS = 30_000;
/** A large chunk goes out in pieces, so that a slow client is told from a stalled one. */
const PIECE_BYTES = 64 * 1024;
const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d+)?$/i;

/** One request and its answer, between Node's streams and the web's `Request` and `Response`. */
export class Exchange {
  readonly #incoming: IncomingMessage;
  readonly #outgoing: ServerResponse;
  readonly #left = new AbortController();
  /** A `Request` follows its signal only as long as somebody holds it. */
  #request: Request | undefined;

  constructor(incoming: IncomingMessage, outgoing: ServerResponse) {
    this.#incoming = incoming;
    this.#outgoing = outgoing;
    outgoing.on("close", () => {
      if (!outgoing.writableFinished) this.#left.abort();
    });
  }

  /** The request as far as it was read. */
  get request(): Request | undefined {
    return this.#request;
  }

  /** The request without its body. `own` is the server's address. */
  head(own: URL): Request {
    const { method = "GET", url: target = "", headers, headersDistinct } = this.#incoming;
    const host = headers.host ?? own.host;
    const url = `${own.protocol}//${host}${target}`;
    if (!HOST.test(host) || !target.startsWith("/") || !URL.canParse(url)) {
      throw new ReadpointError("invalid", `The host ${quote(host)} and path ${quote(target)} make no URL.`);
    }
    if (method === "TRACE") throw new ReadpointError("unsupported", "The method TRACE is not served.");
    const pairs = Object.entries(headersDistinct).map(([name, values = []]) => [name, values.join(", ")]);
    this.#request = new Request(url, { method, headers: pairs, signal: this.#left.signal });
    return this.#request;
  }

  /** The whole request. `reserve` is told of each chunk, and may throw to refuse it. */
  async withBody(head: Request, limit: number, reserve: (bytes: number) => void): Promise<Request> {
    const incoming = this.#incoming;
    if (head.method === "GET" || head.method === "HEAD") return head;
    if (Number(incoming.headers["content-length"]) > limit) throw tooLarge(limit);
    if (incoming.headers.expect) this.#outgoing.writeContinue();

    // One growing buffer: a list of one-byte chunks would take a hundred times the limit.
    let body = Buffer.alloc(0);
    let size = 0;
    for await (const chunk of incoming.iterator({ destroyOnReturn: false })) {
      const needed = size + chunk.length;
      if (needed > limit) throw tooLarge(limit);
      reserve(chunk.length);
      if (needed > body.length) body = Buffer.concat([body], Math.min(needed * 2, limit));
      size += chunk.copy(body, size);
    }
    if (size === 0) return head;
    const { url, method, headers } = head;
    this.#request = new Request(url, {
      method,
      headers,
      body: body.subarray(0, size),
      signal: this.#left.signal,
    });
    return this.#request;
  }

  /** Answers before the body was read, with a length, so that the client knows at once that it has all. */
  async refuse(response: Response): Promise<void> {
    const body = Buffer.from(await response.arrayBuffer());
    response.headers.set("content-length", String(body.length));
    this.#writeHead(response);
    if (this.#incoming.complete || this.#outgoing.destroyed) return void this.#outgoing.end(body);
    this.#outgoing.write(body);
    const timer = setTimeout(() => this.cut(), LINGER_MS);
    this.#outgoing.on("close", () => clearTimeout(timer));
    this.#incoming.on("end", () => this.#outgoing.end()).resume();
  }

  /** Streams an answer no faster than the client takes it. */
  async send(response: Response): Promise<void> {
    const outgoing = this.#outgoing;
    const reader = response.body?.getReader();
    const cancel = () => void reader?.cancel().catch(() => {});
    outgoing.on("close", cancel);
    if (outgoing.destroyed) return cancel();

    this.#writeHead(response);
    if (reader && this.#incoming.method !== "HEAD") {
      // An event stream may have nothing to say yet.
      outgoing.flushHeaders();
      for (let next = await reader.read(); !next.done; next = await reader.read()) {
        const chunk: Uint8Array = typeof next.value === "string" ? Buffer.from(next.value) : next.value;
        for (let at = 0; at < chunk.length && !outgoing.destroyed; at += PIECE_BYTES) {
          if (!outgoing.write(chunk.subarray(at, at + PIECE_BYTES))) await this.#drained();
        }
      }
    }
    outgoing.end();
  }

  /** Drops the connection, so that the client cannot take half an answer for a whole one. */
  cut(): void {
    this.#outgoing.destroy();
  }

  #writeHead({ status, headers }: Response): void {
    this.#outgoing.statusCode = status;
    if (!headers.has("cache-control")) this.#outgoing.setHeader("cache-control", "no-store");
    if (!headers.has("x-content-type-options")) this.#outgoing.setHeader("x-content-type-options", "nosniff");
    for (const [name, value] of headers) this.#outgoing.appendHeader(name, value);
  }

  #drained(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.cut(), STALL_MS);
      const done = () => {
        clearTimeout(timer);
        this.#outgoing.off("drain", done).off("close", done);
        resolve();
      };
      this.#outgoing.on("drain", done).on("close", done);
    });
  }
}

function tooLarge(limit: number): ReadpointError {
  return new ReadpointError(
    "too-large",
    `The body is over the limit of ${limit} bytes. Send less at a time.`,
  );
}
