// The body and the answer of the request `api`. HTTP bodies travel as text.
import * as v from "valibot";

/** Longer than any route waits by itself. */
export const TUNNEL_DEADLINE_MS = 180_000;

const headers = v.record(
  v.pipe(v.string(), v.regex(/^[\w-]{1,64}$/, "this is not a header's name.")),
  v.pipe(v.string(), v.regex(/^[\t -~]{0,8192}$/, "a header holds up to 8192 ASCII characters.")),
);

export const tunnelledRequest = v.pipe(
  v.strictObject({
    method: v.optional(v.picklist(["GET", "HEAD", "POST", "PUT", "DELETE"]), "GET"),
    path: v.pipe(v.string(), v.maxLength(8192), v.startsWith("/", "write one like /api/readers.")),
    headers: v.optional(headers),
    body: v.optional(v.string()),
  }),
  v.check(
    ({ method, body }) => body === undefined || (method !== "GET" && method !== "HEAD"),
    "a GET or HEAD has no body.",
  ),
);

export const tunnelledResponse = v.object({
  status: v.pipe(v.number(), v.integer(), v.minValue(200), v.maxValue(599)),
  headers,
  body: v.string(),
});

export type TunnelledRequest = v.InferOutput<typeof tunnelledRequest>;
export type TunnelledResponse = v.InferOutput<typeof tunnelledResponse>;
