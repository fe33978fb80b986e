import * as v from "valibot";
import { type DestinationRule, parseAllowed } from "../../../drivers/destinations.ts";
import { allowList, timeout } from "../../connectors/settings.ts";
import { about } from "../../kit/settings.ts";

/** The `subscriptions` section of the hub's settings file. */
export const subscriptionSettings = v.strictObject({
  allow: about(
    "The addresses, ranges and host names that webhooks may name. Left out, all but link-local ones.",
    v.optional(allowList),
  ),
  timeout,
});

export type SubscriptionSettings = v.InferOutput<typeof subscriptionSettings>;

export function ruleOf({ allow }: SubscriptionSettings): DestinationRule {
  return { allow: allow?.map(parseAllowed) };
}
