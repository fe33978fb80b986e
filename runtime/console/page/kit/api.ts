// The page's only way to its server. Paths are relative, so that a proxy may serve it below a prefix.
const TOKEN_KEY = `readpoint token ${location.pathname}`;
const PATIENCE_MS = 10_000;

export class Failure extends Error {
  /** 0 if no answer came. */
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function failureOf(error: unknown): Failure {
  return error instanceof Failure
    ? error
    : new Failure(0, error instanceof Error ? error.message : `${error}`);
}

/** It lasts as long as the tab. */
export const token = {
  get: () => sessionStorage.getItem(TOKEN_KEY),
  set: (value: string) => sessionStorage.setItem(TOKEN_KEY, value),
  clear: () => sessionStorage.removeItem(TOKEN_KEY),
};

/** A template whose values are percent-encoded. */
export function path(parts: TemplateStringsArray, ...values: string[]): string {
  return String.raw({ raw: parts }, ...values.map(encodeURIComponent));
}

export interface Asking {
  method?: "POST" | "PUT" | "DELETE";
  /** Text is sent as it is, and anything else as JSON. */
  body?: unknown;
  /** Without one, a GET gives up after ten seconds. */
  signal?: AbortSignal;
}

export async function ask(to: string, { method, body, signal }: Asking = {}): Promise<Response> {
  const headers = new Headers();
  if (token.get()) headers.set("authorization", `Bearer ${token.get()}`);
  if (typeof body === "object") headers.set("content-type", "application/json");
  const response = await fetch(to, {
    method,
    headers,
    body: typeof body === "string" ? body : JSON.stringify(body),
    signal: signal ?? (method ? undefined : AbortSignal.timeout(PATIENCE_MS)),
    cache: "no-store",
  }).catch(() => {
    const doubt = method ? " It may have been done all the same, so look before you repeat it." : "";
    throw new Failure(0, `No answer came from ${location.host}.${doubt}`);
  });
  if (response.ok) return response;
  const problem: { detail?: string; title?: string } = await response.json().catch(() => ({}));
  throw new Failure(
    response.status,
    problem.detail ?? problem.title ?? `The answer was HTTP ${response.status}.`,
  );
}

export async function call<Answer = undefined>(to: string, asking?: Asking): Promise<Answer> {
  const response = await ask(to, asking);
  return response.status === 204 ? (undefined as Answer) : response.json();
}
