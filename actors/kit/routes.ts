export type Role = "read" | "write" | "admin";

/** The HTTP requests under one prefix. The server has checked access and size before `handle` sees them. */
export interface Mount {
  /** Such as `/api/readers`. The longest matching prefix wins. */
  prefix: string;
  /** A thrown `ReadpointError` becomes a problem document with the status that suits its code. */
  handle(request: Request): Response | Promise<Response>;
  /** The role that a request needs. By default `read` for GET, HEAD and OPTIONS, else `write`. */
  role?(request: Request): Role;
  /** In bytes; 1 MiB by default. */
  bodyLimit?: number;
  /** OpenAPI path items by path, for `/api/openapi.json`. */
  describe?(): Record<string, unknown> | Promise<Record<string, unknown>>;
}

/** An `application/problem+json` answer. */
export function problem(status: number, title: string, detail: string, type = "about:blank"): Response {
  return new Response(JSON.stringify({ type, title, status, detail }), {
    status,
    headers: { "content-type": "application/problem+json" },
  });
}
