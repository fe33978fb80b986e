import { STATUS_CODES } from "node:http";
import { HttpPoster, type PostResponse, type PostTarget, retryAfterOf } from "../../drivers/http-post.ts";
import type { Host } from "../kit/host.ts";
import type { Courier, Outcome } from "./courier.ts";

export interface HttpReceiver extends PostTarget {
  headers?: Record<string, string> | undefined;
}

/** These blame the body. Any other status is about the receiver or the settings, and would hit every event. */
const REFUSALS = [400, 413, 422];
/** Either "I have that already" or "I am still working on it". */
const CONFLICT = 409;

const ADVICE: Record<number, string> = {
  401: "Check the credentials.",
  403: "Check the credentials.",
  404: "Check the URL.",
  405: "Check the URL.",
  410: "Check the URL.",
  415: "Check the format.",
};

export function httpCourier(host: Host, { headers, ...target }: HttpReceiver): Courier {
  const poster = new HttpPoster(target);
  host.signal.addEventListener("abort", () => poster.close());
  // The rest of a URL may hold a token.
  const receiver = target.url.origin;
  return {
    receiver,
    window: 1,
    async deliver({ key, body, mediaType }, signal) {
      const usual = { "content-type": mediaType, "user-agent": "readpoint" };
      const response = await poster.post(
        body,
        { ...usual, ...headers, "idempotency-key": `"${key}"` },
        signal,
      );
      return outcomeOf(response, receiver, host.clock.wall());
    },
  };
}

export function outcomeOf(
  { status, headers, excerpt }: PostResponse,
  receiver: string,
  wall: number,
): Outcome {
  if (status >= 200 && status < 300) return { kind: "delivered" };
  const answered = `${receiver} answered ${`${status} ${STATUS_CODES[status] ?? ""}`.trim()}.`;
  const retryAfter = retryAfterOf(headers, wall);
  if (retryAfter === undefined && (REFUSALS.includes(status) || status === CONFLICT)) {
    return { kind: "refused", reason: answered, detail: excerpt, doubtful: status === CONFLICT };
  }
  const advice =
    status >= 300 && status < 400 ? "Redirects are not followed: give the final URL." : ADVICE[status];
  return { kind: "failed", reason: advice ? `${answered} ${advice}` : answered, retryAfter };
}
