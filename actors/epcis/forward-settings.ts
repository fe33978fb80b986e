import * as v from "valibot";
import { parseHttpUrl } from "../../drivers/http-post.ts";
import { ca, headers } from "../connectors/http-settings.ts";
import { retryWithin, timeout } from "../connectors/settings.ts";
import { about, integer, parsed, period } from "../kit/settings.ts";

export const forwardSettings = v.strictObject({
  url: about(
    "The other repository's capture endpoint, such as https://epcis.example.com/capture.",
    parsed((text) => parseHttpUrl(text).href),
  ),
  headers,
  ca,
  batch: about("The most events in one document.", v.optional(integer(1, 1000), 100)),
  timeout,
  jobTimeout: about(
    "How long a capture job may run before its events are sent again.",
    v.optional(period, "5m"),
  ),
  retryWithin,
});

export type ForwardSettings = v.InferOutput<typeof forwardSettings>;
