import * as v from "valibot";
import sync from "../../actors/epcis/sync.ts";
import { about } from "../../actors/kit/settings.ts";
import { httpSettings } from "../http/settings.ts";
import { mqttSettings } from "../mqtt/settings.ts";
import { gatewayId, outboxSettings } from "./common.ts";

export const TREE_VERSION = 1;

const path = v.pipe(v.string(), v.nonEmpty(), v.maxLength(4096));

/** All of a tree file but `version` and `actors`. */
export const sections = v.strictObject({
  id: about("The gateway's name in topics and events.", gatewayId),
  data: about("The folder that holds the gateway's state and outbox.", v.optional(path, "./data")),
  http: about("Where the gateway serves HTTP.", v.optional(httpSettings)),
  mqtt: about("The broker that links the gateway to its hub and its operators.", v.optional(mqttSettings)),
  sync: about("How events travel to the hub.", v.optional(sync.settings, {})),
  outbox: about("The queue of events on disk.", v.optional(outboxSettings, {})),
  trust: about(
    "The public keys that may change this gateway.",
    v.optional(v.pipe(v.array(path), v.maxLength(100)), []),
  ),
});
