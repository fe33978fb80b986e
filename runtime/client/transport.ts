import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";

/** Carries a request to a gateway or hub. Only the path and query of its URL mean anything. */
export type Transport = (request: Request) => Promise<Response>;

export interface HttpTarget {
  /** Such as `http://127.0.0.1:8080`. It may have a path, behind a proxy. */
  url: string;
  token?: string;
}

export type Target = HttpTarget | Transport;

export function httpTransport({ url, token }: HttpTarget): Transport {
  const base = baseOf(url);
  if (token && !/^[!-~]+$/.test(token)) {
    throw new ReadpointError("invalid", "The token has a space or a character outside ASCII. Copy it again.");
  }
  return async (request) => {
    const { pathname, search } = new URL(request.url);
    const { method, signal } = request;
    const headers = new Headers(request.headers);
    if (token) headers.set("authorization", `Bearer ${token}`);
    const body = request.body && (await request.arrayBuffer());
    try {
      // Following a redirect would repeat a write somewhere else.
      return await fetch(base + pathname + search, { method, headers, body, signal, redirect: "manual" });
    } catch (error) {
      const cause = messageOf(error instanceof Error && error.cause ? error.cause : error);
      throw new ReadpointError(
        "unavailable",
        `${base} did not answer (${cause}). Check the URL, and that it runs (a gateway needs an http section).`,
        { cause: error },
      );
    }
  };
}

function baseOf(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new ReadpointError(
      "invalid",
      `${quote(text)} is not a server's URL. Write one like http://127.0.0.1:8080.`,
    );
  }
  if (url.username || url.password) {
    throw new ReadpointError(
      "invalid",
      `The URL of ${url.host} holds a password. Give it as the token instead.`,
    );
  }
  return url.origin + url.pathname.replace(/\/$/, "");
}
