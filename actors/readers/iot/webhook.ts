import { timingSafeEqual } from "node:crypto";
import { digestOf, secretOf } from "../../kit/credentials.ts";
import type { Host } from "../../kit/host.ts";
import { problem, wrongMethod } from "../../kit/routes.ts";
import { Inbox, LARGEST_MESSAGE } from "./inbox.ts";

function withHeader(response: Response, name: string, value: string): Response {
  response.headers.set(name, value);
  return response;
}

/** A link made of what is posted to `/hooks/NAME`. The secret opens this path and nothing else. */
export function serveWebhook(host: Host, secret: string): Inbox {
  const prefix = `/hooks/${encodeURIComponent(host.name)}`;
  const inbox = new Inbox(host, prefix);
  const digest = digestOf(secret);

  async function handle(request: Request): Promise<Response> {
    if (!timingSafeEqual(digestOf(secretOf(request)), digest)) {
      host.count("postsRefused");
      const refusal = problem(
        401,
        "Unauthorized",
        "Send this reader's secret as the password, or as a bearer token.",
      );
      return withHeader(refusal, "www-authenticate", 'Basic realm="readpoint"');
    }
    if (request.method !== "POST") {
      return wrongMethod("Send events with POST.", ["POST"]);
    }
    if (!inbox.handOver(Buffer.from(await request.arrayBuffer()))) {
      const refusal = problem(
        503,
        "Service Unavailable",
        `${host.name} is starting or stopping. Send this again.`,
      );
      return withHeader(refusal, "retry-after", "1");
    }
    await host.committed();
    // Also for noise: a reader would send a refused batch again and again, and hold up all that follow.
    return new Response(null, { status: 200 });
  }

  host.mount({ prefix, open: true, bodyLimit: LARGEST_MESSAGE, handle });
  return inbox;
}
