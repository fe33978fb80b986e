import { createHmac } from "node:crypto";
import { HttpPoster } from "../../../drivers/http-post.ts";
import { explain } from "../../connectors/courier.ts";
import { outcomeOf } from "../../connectors/http-courier.ts";
import type { ActorInput } from "../../kit/define-actor.ts";
import { GS1_HEADERS } from "../api/negotiation.ts";
import { repositoryOf } from "../store/calls.ts";
import type { NamedQuery, Subscription } from "../store/queries.ts";
import { ruleOf, type SubscriptionSettings } from "./settings.ts";
import type { Subscriber } from "./subscriber.ts";

const HEADERS = { ...GS1_HEADERS, "Content-Type": "application/json", "User-Agent": "readpoint" };

/** A subscriber that gets signed POSTs, and whose cursor is in the database. */
export function webhookSubscriber(
  { host, settings, onStored }: ActorInput<SubscriptionSettings> & Pick<Subscriber, "onStored">,
  { id, webhook, seq, ranAt }: Subscription,
  to: NamedQuery,
): Subscriber {
  const repository = repositoryOf(host);
  const url = new URL(webhook.dest);
  const { signatureToken } = webhook;
  let lastReason: string | undefined;
  return {
    host,
    id,
    to,
    controls: webhook,
    progress: { seq, ranAt },
    timeout: settings.timeout,
    onStored,
    async send(document, signal) {
      // Another process may have taken the DELETE.
      if (!(await repository.subscription(id))) return undefined;
      const body = Buffer.from(document);
      const headers: Record<string, string> = { ...HEADERS };
      if (signatureToken)
        headers["GS1-Signature"] = createHmac("sha256", signatureToken).update(body).digest("hex");
      const poster = new HttpPoster({ url, rule: ruleOf(settings) });
      const close = () => poster.close();
      host.signal.addEventListener("abort", close);
      try {
        const response = await poster.post(body, headers, signal);
        const outcome = outcomeOf(response, url.origin, host.clock.wall());
        return outcome.kind === "delivered" ? undefined : { ...outcome, tooLarge: response.status === 413 };
      } catch (error) {
        return { reason: explain(error, url.origin) };
      } finally {
        host.signal.removeEventListener("abort", close);
        close();
      }
    },
    save(progress, notified) {
      lastReason = undefined;
      return repository.moveSubscription({ id, ...progress, notified });
    },
    failed(reason) {
      if (reason === lastReason) return;
      lastReason = reason;
      host.log.warn(`A subscription's events wait: ${reason}`, { query: to.name, subscription: id });
      // If the database is what failed, the log has it.
      repository.noteFailure({ id, reason }).catch(() => {});
    },
  };
}
