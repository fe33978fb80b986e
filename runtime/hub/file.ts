// The hub's settings file, read and checked as a tree file is.
import { dirname, resolve } from "node:path";
import * as v from "valibot";
import { forwardSettings } from "../../actors/epcis/forward-settings.ts";
import { subscriptionSettings } from "../../actors/hub/queries/settings.ts";
import { labelOfDatabase } from "../../actors/hub/store/postgres-address.ts";
import { about, parsed, secret } from "../../actors/kit/settings.ts";
import { readText } from "../../drivers/text.ts";
import { readDocument } from "../definitions/document.ts";
import type { Environment } from "../definitions/environment.ts";
import { Problems } from "../definitions/problems.ts";
import { LIMITS } from "../definitions/syntax.ts";
import { validate } from "../definitions/validate.ts";
import { httpSettings, parseListen } from "../http/settings.ts";
import { mqttSettings } from "../mqtt/settings.ts";

const path = v.pipe(v.string(), v.nonEmpty(), v.maxLength(4096));

const broker = v.strictObject({
  listen: about("Address and port. A port alone means loopback.", v.optional(parsed(parseListen))),
  logins: about('The file that "readpoint logins" keeps.', v.optional(path)),
  tls: about("PEM files, to serve mqtts://.", v.optional(v.strictObject({ cert: path, key: path }))),
});

const forwarders = v.pipe(
  v.record(
    v.pipe(v.string(), v.regex(/^[\w-]{1,48}$/, "A name is up to 48 letters, digits, - and _.")),
    forwardSettings,
  ),
  v.maxEntries(16, "Forward to at most 16 repositories."),
);

const hubFile = v.strictObject({
  version: about(
    "The version of this file's format.",
    v.literal(1, 'This release reads version 1. Write "version: 1", or upgrade readpoint.'),
  ),
  data: about("The data folder.", v.optional(path)),
  db: about("The PostgreSQL database.", v.optional(v.pipe(secret, parsed(labelOfDatabase)))),
  http: about("Where the hub serves HTTP, and to whom.", v.optional(httpSettings)),
  broker: about("The embedded broker.", v.optional(broker)),
  mqtt: about("An outside broker, to use instead.", v.optional(mqttSettings)),
  subscriptions: about("Where webhooks may go.", v.optional(subscriptionSettings)),
  forward: about("Other EPCIS repositories that get every event, by name.", v.optional(forwarders)),
});

/** The values as written, so that flags can take their place. Paths in them start at `folder`. */
export type HubFile = Partial<v.InferInput<typeof hubFile>> & { folder: string };

/** Throws every problem, each with its line. */
export function readHubFile(file: string, env: Environment = process.env): HubFile {
  const problems = new Problems(file);
  const document = readDocument(readText(file, LIMITS.bytes), env, problems);
  if (document.kind !== "map") {
    throw problems.fatal(document, [], 'This is not a hub\'s settings file. Start one with "version: 1".');
  }
  const valid = validate(hubFile, document, [], problems);
  if (valid?.output.broker && valid.output.mqtt) {
    valid.report({ path: ["mqtt"], message: 'A hub has one broker. Remove "broker" or "mqtt".' });
  }
  if (!valid || problems.count > 0) throw problems.toError();
  return { ...(valid.input as v.InferInput<typeof hubFile>), folder: resolve(dirname(file)) };
}
