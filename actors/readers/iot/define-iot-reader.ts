import * as v from "valibot";
import type { ReaderDriver } from "../../../drivers/reader.ts";
import {
  type ActorDefinition,
  type CheckContext,
  defineActor,
  type SettingProblem,
} from "../../kit/define-actor.ts";
import type { Host } from "../../kit/host.ts";
import { about, parsed, period, secret } from "../../kit/settings.ts";
import { checkFilter, checkTopic } from "../../kit/topics.ts";
import { readerMachine } from "../machine.ts";
import { commonSettings, type Inlet } from "../settings.ts";
import { NEEDS_BROKER, subscribe } from "./subscription.ts";
import { serveWebhook } from "./webhook.ts";

function topicThat(check: (text: string) => void): v.GenericSchema<string> {
  return parsed((text) => {
    check(text);
    return text;
  });
}

const filter = topicThat(checkFilter);
const SECRET = "A secret is 16 to 512 ASCII characters, without spaces. Try: openssl rand -hex 24";

const schema = v.strictObject({
  topic: about(
    "The MQTT topic on which the reader publishes its events, or a list of them.",
    v.optional(v.union([filter, v.pipe(v.array(filter), v.minLength(1), v.maxLength(8))])),
  ),
  willTopic: about(
    "The topic of the reader's last will, which shows that it is gone.",
    v.optional(topicThat(checkTopic)),
  ),
  willMessage: about(
    "The text of that last will.",
    v.optional(v.pipe(v.string(), v.maxLength(1024)), "connection lost"),
  ),
  secret: about(
    "In place of a topic: the password with which the reader posts its events to /hooks/NAME.",
    v.optional(v.pipe(secret, v.regex(/^[!-~]{16,512}$/, SECRET))),
  ),
  ...commonSettings,
  retryMax: about("The longest wait before looking for the broker again.", v.optional(period, "250ms")),
});

type Settings = v.InferOutput<typeof schema>;

function inletOf(host: Host, { topic = [], willTopic, willMessage, secret }: Settings): Inlet {
  if (secret !== undefined) return serveWebhook(host, secret);
  return subscribe(host, [topic].flat(), willTopic ? { topic: willTopic, message: willMessage } : undefined);
}

function check({ topic, willTopic, secret }: Settings, { hasMqtt, hasHttp }: CheckContext): SettingProblem[] {
  const rules: [broken: unknown, path: string[], message: string][] = [
    [!topic === !secret, [], "Give either a topic, for MQTT, or a secret, for a webhook."],
    [topic && !hasMqtt, ["topic"], NEEDS_BROKER],
    [secret && !hasHttp, ["secret"], "A webhook needs a server. Add http: { listen: ... } to the tree file."],
    [willTopic && !topic, ["willTopic"], "This needs a topic."],
  ];
  return rules.filter(([broken]) => broken).map(([, path, message]) => ({ path, message }));
}

/** Puts a driver behind the reader machine, with a topic or a webhook in place of an address. */
export function defineIotReader(
  description: string,
  driver: ReaderDriver<unknown>,
): ActorDefinition<Settings> {
  return defineActor({
    kind: "reader",
    version: 1,
    description,
    settings: schema,
    consumes: [],
    emits: ["reads", "status", "misc"],
    check,
    logic: readerMachine(driver, [], ({ host, settings }) => {
      // The machine hands back what the schema above made.
      const at = inletOf(host, settings as typeof settings & Settings);
      return { host, settings: { ...settings, at } };
    }),
  });
}
