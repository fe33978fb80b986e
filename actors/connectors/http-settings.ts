// Settings of the actors that post to a URL.
import * as v from "valibot";
import { messageOf } from "../../drivers/errors.ts";
import { readPem } from "../../drivers/pem.ts";
import type { CheckContext, SettingProblem } from "../kit/define-actor.ts";
import { about, secret } from "../kit/settings.ts";
import { filePath } from "./settings.ts";

const MOST_HEADERS = 32;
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

export const headers = about(
  "Headers to add to each request, such as Authorization.",
  v.optional(
    v.pipe(
      v.record(headerName, headerValue),
      v.maxEntries(MOST_HEADERS, `Give at most ${MOST_HEADERS} headers.`),
    ),
  ),
);

export const ca = about(
  "A PEM file of the certificates to trust, in place of the usual ones.",
  v.optional(filePath),
);

export function checkCa(
  { url, ca }: { url: string; ca?: string },
  { resolve }: Pick<CheckContext, "resolve">,
): SettingProblem[] {
  if (!ca) return [];
  if (!url.startsWith("https:")) {
    return [{ path: ["ca"], message: "An http URL uses no certificate. Write https, or remove this." }];
  }
  try {
    readPem(resolve(ca), "CERTIFICATE");
    return [];
  } catch (error) {
    return [{ path: ["ca"], message: messageOf(error) }];
  }
}
