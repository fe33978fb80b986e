import * as v from "valibot";
import { aleSettings } from "../../actors/ale/settings.ts";
import sync from "../../actors/epcis/sync.ts";
import { about } from "../../actors/kit/settings.ts";
import { httpSettings } from "../http/settings.ts";
import { mqttSettings } from "../mqtt/settings.ts";
import { gatewayId, outboxSettings } from "./common.ts";

export const TREE_VERSION = 1;

const path = v.pipe(v.string(), v.nonEmpty(), v.maxLength(4096));
const file = v.pipe(path, v.metadata({ file: true }));

const epcSettings = v.strictObject({
  prefixIndex: about("The company prefixes of 64-bit EPCs, as an XML, JSON or CSV file.", v.optional(file)),
});

/** All of a tree file but `version` and `actors`. */
export const sections = v.strictObject({
  id: about("The gateway's name in topics and events.", gatewayId),
  data: about("The folder that holds the gateway's state and outbox.", v.optional(path, "./data")),
  http: about("Where the gateway serves HTTP.", v.optional(httpSettings)),
  mqtt: about("The broker that links the gateway to its hub and its operators.", v.optional(mqttSettings)),
  sync: about("How events travel to the hub.", v.optional(sync.settings, {})),
  outbox: about("The queue of events on disk.", v.optional(outboxSettings, {})),
  epc: about("How tags are decoded.", v.optional(epcSettings, {})),
  ale: about("What ALE clients may do.", v.optional(aleSettings, {})),
  trust: about(
    "The public keys that may change this gateway.",
    v.optional(v.pipe(v.array(file), v.maxLength(100)), []),
  ),
});

export type Sections = v.InferOutput<typeof sections>;
