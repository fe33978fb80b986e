// POST over node:http and node:https, which take far less memory than fetch. Redirects are never followed.
import http, { type IncomingHttpHeaders, type IncomingMessage } from "node:http";
import { type DestinationRule, dialOptions } from "./destinations.ts";
import { quote, ReadpointError } from "./errors.ts";

export interface PostTarget {
  url: URL;
  /** Certificates in PEM format, trusted in place of the system's. */
  ca?: string | undefined;
  rule?: DestinationRule | undefined;
  /** For a receiver whose answers matter: wait for the body, and keep this many bytes of it. */
  keepBytes?: number;
}

export interface PostResponse {
  status: number;
  headers: IncomingHttpHeaders;
  /** The start of the body. */
  excerpt: string;
}

const LONGEST_URL = 2048;
const MOST_RESPONSE_BYTES = 64 * 1024;
const EXCERPT_BYTES = 512;
/** The status is the answer, so a body that drags on is not waited for. */
const BODY_GRACE_MS = 1000;

export function parseHttpUrl(text: string): URL {
  const trimmed = text.trim();
  const wellFormed = /^https?:\/\/[^/\p{Control}]\P{Control}*$/iu.test(trimmed) && URL.canParse(trimmed);
  if (!wellFormed || trimmed.length > LONGEST_URL) {
    const remedy = `Write one like https://wms.example.com/reads, of at most ${LONGEST_URL} characters.`;
    throw new ReadpointError("invalid", `${quote(text)} is not an HTTP URL. ${remedy}`);
  }
  const url = new URL(trimmed);
  try {
    decodeURIComponent(`${url.username}:${url.password}`);
  } catch {
    throw new ReadpointError("invalid", "The URL's user name or password has a bare %. Write it as %25.");
  }
  return url;
}

/** Posts to one URL over a connection of its own: a shared one could have been opened under another rule. */
export class HttpPoster {
  readonly #target: PostTarget;
  #agent: http.Agent | undefined;

  constructor(target: PostTarget) {
    this.#target = target;
  }

  /** Rejects if no status arrives. It has no deadline but the signal. */
  post(body: Uint8Array, headers: Record<string, string>, signal: AbortSignal): Promise<PostResponse> {
    return this.#send(this.#target.url, body, headers, signal);
  }

  /** Fetches another URL of the same origin. */
  get(url: URL, headers: Record<string, string>, signal: AbortSignal): Promise<PostResponse> {
    return this.#send(url, undefined, headers, signal);
  }

  async #send(
    url: URL,
    body: Uint8Array | undefined,
    headers: Record<string, string>,
    signal: AbortSignal,
  ): Promise<PostResponse> {
    const { ca, rule, keepBytes } = this.#target;
    const client = url.protocol === "https:" ? await import("node:https") : http;
    signal.throwIfAborted();
    this.#agent ??= new client.Agent({ keepAlive: true, ca });
    const options = {
      method: body ? "POST" : "GET",
      agent: this.#agent,
      signal,
      ...dialOptions(rule, url.hostname),
    };
    const request = client.request(url, {
      ...options,
      headers: body ? { ...headers, "content-length": body.length } : headers,
    });
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request.on("response", resolve).on("error", reject);
      request.on("close", () => reject(new Error("the connection was closed")));
      request.end(body);
    });
    const excerpt = await skim(response, keepBytes);
    // A receiver may answer without reading all that was sent.
    if (!request.writableFinished) request.destroy();
    return { status: response.statusCode ?? 0, headers: response.headers, excerpt };
  }

  close(): void {
    this.#agent?.destroy();
  }
}

/** Reads a short body to its end, so that the connection can be used again, and hangs up on a long one. */
async function skim(response: IncomingMessage, keepBytes: number | undefined): Promise<string> {
  const grace = keepBytes ? undefined : setTimeout(() => response.destroy(), BODY_GRACE_MS);
  const kept = keepBytes ?? EXCERPT_BYTES;
  let excerpt = "";
  let bytes = 0;
  try {
    for await (const chunk of response as AsyncIterable<Buffer>) {
      if (bytes < kept) excerpt += chunk.toString("utf8", 0, kept - bytes);
      bytes += chunk.length;
      if (bytes > Math.max(kept, MOST_RESPONSE_BYTES)) break;
    }
  } catch {
    // A body cut short takes nothing from the status.
  }
  clearTimeout(grace);
  return excerpt;
}

/** The wait in milliseconds that `Retry-After` asks for. A date counts from the receiver's clock if it gave it. */
export function retryAfterOf(headers: IncomingHttpHeaders, wall: number): number | undefined {
  const text = headers["retry-after"]?.trim() ?? "";
  if (/^\d+$/.test(text)) return Number(text) * 1000;
  const until = httpDate(text);
  return until === undefined ? undefined : Math.max(until - (httpDate(headers.date ?? "") ?? wall), 0);
}

function httpDate(text: string): number | undefined {
  if (!/\d\d:\d\d:\d\d/.test(text)) return undefined;
  // The oldest of HTTP's three forms names no zone, and means GMT.
  const time = Date.parse(/ \d{4}$/.test(text) ? `${text} GMT` : text);
  return Number.isNaN(time) ? undefined : time;
}
