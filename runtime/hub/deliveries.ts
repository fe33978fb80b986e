// The part of the hub's tree that carries events away: named queries, webhooks and forwarders.
import { resolve } from "node:path";
import * as v from "valibot";
import { checkCa } from "../../actors/connectors/http-settings.ts";
import queries from "../../actors/hub/queries/actor.ts";
import forward from "../../actors/hub/queries/forward.ts";
import { subscriptionSettings } from "../../actors/hub/queries/settings.ts";
import webhooks from "../../actors/hub/queries/webhooks.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import { type ChildSpec, supervisor, worker } from "../supervision/spec.ts";
import type { HubFile } from "./file.ts";

/** A receiver that is away must not keep the hub from starting, so those that deliver have their own supervisor. */
export function deliveries(file: HubFile): ChildSpec[] {
  const settings = v.parse(subscriptionSettings, file.subscriptions ?? {});
  const forwarders = Object.entries(file.forward ?? {}).map(([name, written]) => {
    const settings = v.parse(forward.settings, written);
    const [problem] = checkCa(settings, { resolve: (path) => resolve(file.folder, path) });
    if (problem) throw new ReadpointError("invalid", `forward.${name}.ca: ${problem.message}`);
    return worker({ name: `forward.${name}`, type: "epcis.forward", definition: forward, settings });
  });
  return [
    worker({ name: "queries", type: "hub.queries", definition: queries, settings }),
    supervisor({
      name: "deliveries",
      children: [
        worker({ name: "webhooks", type: "hub.webhooks", definition: webhooks, settings }),
        ...forwarders,
      ],
    }),
  ];
}
