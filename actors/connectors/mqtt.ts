import * as v from "valibot";
import { encodeCbor } from "../../drivers/cbor.ts";
import { defineActor } from "../kit/define-actor.ts";
import { EVENT_TYPES } from "../kit/events.ts";
import { about, parsed } from "../kit/settings.ts";
import { deliveryLogic } from "./delivery.ts";
import { asMessages, FORMAT_NAMES, formats, type MessageFormat } from "./formats.ts";
import { mqttCourier, NO_BROKER } from "./mqtt-courier.ts";
import { events, retryWithin, timeout } from "./settings.ts";
import { checkTemplate, DEFAULT_TOPIC } from "./topic-template.ts";

const settings = v.strictObject({
  topic: about(
    "Where events are published. It may hold {gateway}, {connector}, {source}, {type} and {name}.",
    v.optional(parsed(checkTemplate), DEFAULT_TOPIC),
  ),
  format: about("How events are written.", v.optional(v.picklist([...FORMAT_NAMES, "cbor"]), "json")),
  events,
  timeout,
  retryWithin,
});

const cbor: MessageFormat = { mediaType: "application/cbor", encode: encodeCbor };

export default defineActor({
  kind: "connector",
  version: 1,
  description: "Publishes each event to the gateway's broker, at least once and in order.",
  settings,
  consumes: EVENT_TYPES,
  logic: deliveryLogic(({ topic, format, ...rest }: v.InferOutput<typeof settings>, host) => ({
    ...rest,
    format: format === "cbor" ? cbor : asMessages(formats[format]),
    courier: mqttCourier(host, topic),
  })),
  check: (_, { hasMqtt }) => (hasMqtt ? [] : [{ path: [], message: NO_BROKER }]),
});
