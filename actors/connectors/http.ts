import * as v from "valibot";
import { parseHttpUrl } from "../../drivers/http-post.ts";
import { readPem } from "../../drivers/pem.ts";
import { defineActor } from "../kit/define-actor.ts";
import { EVENT_TYPES } from "../kit/events.ts";
import { about, parsed } from "../kit/settings.ts";
import { deliveryLogic } from "./delivery.ts";
import { asMessages, formats } from "./formats.ts";
import { httpCourier } from "./http-courier.ts";
import { ca, checkCa, headers } from "./http-settings.ts";
import { events, format, retryWithin, timeout } from "./settings.ts";

const settings = v.strictObject({
  url: about(
    "Where each event is posted: an http or https URL.",
    parsed((text) => parseHttpUrl(text).href),
  ),
  format,
  events,
  headers,
  ca,
  timeout,
  retryWithin,
});

type Settings = v.InferOutput<typeof settings>;

export default defineActor({
  kind: "connector",
  version: 1,
  description: "Posts each event to a URL, at least once and in order.",
  settings,
  consumes: EVENT_TYPES,
  logic: deliveryLogic(({ url, headers, ca, format, ...rest }: Settings, host) => ({
    ...rest,
    format: asMessages(formats[format]),
    courier: httpCourier(host, {
      url: new URL(url),
      headers,
      ca: ca && readPem(host.resolve(ca), "CERTIFICATE"),
    }),
  })),
  check: checkCa,
});
