import * as v from "valibot";
import { about } from "../../actors/kit/settings.ts";
import { mqttSettings } from "../mqtt/settings.ts";
import { gatewayId, outboxSettings } from "./common.ts";

export const TREE_VERSION = 1;

const path = v.pipe(v.string(), v.nonEmpty(), v.maxLength(4096));

/** All of a tree file but `version` and `actors`. */
export const sections = v.strictObject({
  id: about("The gateway's name in topics and events.", gatewayId),
  data: about("The folder that holds the gateway's state and outbox.", v.optional(path, "./data")),
  mqtt: about("The broker that links the gateway to its hub and its operators.", v.optional(mqttSettings)),
  outbox: about("The queue of events on disk.", v.optional(outboxSettings, {})),
  trust: about(
    "The public keys that may change this gateway.",
    v.optional(v.pipe(v.array(path), v.maxLength(100)), []),
  ),
});
