import * as v from "valibot";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import { parseHttpUrl } from "../../drivers/http-post.ts";
import { readText } from "../../drivers/text.ts";
import { defineActor, type SettingProblem } from "../kit/define-actor.ts";
import { EVENT_TYPES } from "../kit/events.ts";
import { about, parsed, secret } from "../kit/settings.ts";
import { deliveryLogic } from "./delivery.ts";
import { asMessages, formats } from "./formats.ts";
import { httpCourier } from "./http-courier.ts";
import { events, filePath, format, retryWithin, timeout } from "./settings.ts";

const MOST_HEADERS = 32;
const MOST_CA_BYTES = 1024 * 1024;
const OWN_HEADERS =
  /^(connection|content-length|expect|idempotency-key|te|trailer|transfer-encoding|upgrade)$/i;

const headerName = v.pipe(
  v.string(),
  v.regex(/^[\w!#$%&'*+.^`|~-]{1,128}$/, "A header's name is one word, such as X-Api-Key."),
  v.check((name) => !OWN_HEADERS.test(name), "The connector decides this header itself. Remove it."),
);

const headerValue = v.pipe(
  secret,
  // A token that came from a file often ends in a line feed.
  v.trim(),
  v.regex(/^[\t -~]{0,8192}$/, "A header's value is one line of at most 8192 ASCII characters."),
);

const settings = v.strictObject({
  url: about(
    "Where each event is posted: an http or https URL.",
    parsed((text) => parseHttpUrl(text).href),
  ),
  format,
  events,
  headers: about(
    "Headers to add to each request, such as Authorization.",
    v.optional(
      v.pipe(
        v.record(headerName, headerValue),
        v.maxEntries(MOST_HEADERS, `Give at most ${MOST_HEADERS} headers.`),
      ),
    ),
  ),
  ca: about("A PEM file of the certificates to trust, in place of the usual ones.", v.optional(filePath)),
  timeout,
  retryWithin,
});

type Settings = v.InferOutput<typeof settings>;

/** Node passes over a file that holds no certificate, and the receiver would then get the blame. */
function readCa(path: string): string {
  const text = readText(path, MOST_CA_BYTES);
  if (text.includes("CERTIFICATE-----")) return text;
  throw new ReadpointError("invalid", `${path} holds no certificate. Name a file in PEM format.`);
}

export default defineActor({
  kind: "connector",
  version: 1,
  description: "Posts each event to a URL, at least once and in order.",
  settings,
  consumes: EVENT_TYPES,
  logic: deliveryLogic(({ url, headers, ca, format, ...rest }: Settings, host) => ({
    ...rest,
    format: asMessages(formats[format]),
    courier: httpCourier(host, { url: new URL(url), headers, ca: ca && readCa(host.resolve(ca)) }),
  })),
  check({ url, ca }, { resolve }): SettingProblem[] {
    if (!ca) return [];
    if (!url.startsWith("https:")) {
      return [{ path: ["ca"], message: "An http URL uses no certificate. Write https, or remove this." }];
    }
    try {
      readCa(resolve(ca));
      return [];
    } catch (error) {
      return [{ path: ["ca"], message: messageOf(error) }];
    }
  },
});
