import { quote, ReadpointError } from "../../drivers/errors.ts";
import { checkTopic, topicOf } from "../kit/topics.ts";

const PLACEHOLDERS = ["gateway", "connector", "source", "type", "name"] as const;

export type TopicValues = Record<(typeof PLACEHOLDERS)[number], string>;

export const DEFAULT_TOPIC = topicOf("{gateway}", "events/{connector}");

const PLACEHOLDER = new RegExp(`\\{(${PLACEHOLDERS.join("|")})\\}`, "g");
/** What would add a level, a wildcard or a broker's own topic, or make a broker hang up. */
const UNSAFE = /[/+#$%\p{Control}\p{Surrogate}\p{Noncharacter_Code_Point}]/gu;
/** Gateways keep all that is under `readpoint/` for themselves, but for their `events` branch. */
const RESERVED = /^readpoint\/(?![^/]+\/events(\/|$))/;

/** Returns the template, or throws unless it can give a topic that events may be published to. */
export function checkTemplate(template: string): string {
  if (/[{}]/.test(template.replace(PLACEHOLDER, ""))) {
    const known = PLACEHOLDERS.map((name) => `{${name}}`).join(", ");
    throw new ReadpointError("invalid", `${quote(template)} has an unknown placeholder. Use ${known}.`);
  }
  return checkEventTopic(template);
}

/** Throws if the values make the topic too long, or spell one of a gateway's own. */
export function fillTemplate(template: string, values: TopicValues): string {
  const level = (_: string, name: keyof TopicValues): string => topicLevel(values[name]);
  return checkEventTopic(template.replace(PLACEHOLDER, level));
}

/** Any text as one level of a topic. */
export function topicLevel(text: string): string {
  return text.replace(UNSAFE, percent) || "_";
}

export function checkEventTopic(topic: string): string {
  checkTopic(topic);
  if (!RESERVED.test(topic)) return topic;
  throw new ReadpointError(
    "invalid",
    `${quote(topic)} is among a gateway's own topics. Use one under readpoint/{gateway}/events/, or outside readpoint/.`,
  );
}

function percent(character: string): string {
  return Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&");
}
