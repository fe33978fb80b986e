import { quote } from "../../../drivers/errors.ts";
import type { Host } from "../../kit/host.ts";
import { Inbox } from "./inbox.ts";

export const NEEDS_BROKER = "A topic needs a broker. Add mqtt: { url: ... } to the tree file.";
const NO_BROKER =
  "The broker is not connected, so the reader cannot be heard. Check the broker and mqtt.url.";

export interface Will {
  topic: string;
  /** What the broker publishes for the reader when it is gone. Any other message there says that it is back. */
  message: string;
}

/** A link that is open while the broker is connected, and the reader has not left its last will. */
export function subscribe(host: Host, topics: readonly string[], will: Will | undefined): Inbox {
  const { mqtt } = host;
  const inbox = new Inbox(host, `the topic ${topics.join(" and ")}`);
  if (!mqtt) {
    inbox.obstruct(NEEDS_BROKER);
    return inbox;
  }
  let gone: string | undefined;
  const judge = (): void => inbox.obstruct(mqtt.connected ? gone : NO_BROKER);

  for (const filter of topics) {
    mqtt.subscribe(filter, ({ topic, payload, retained }) => {
      if (topic === will?.topic || payload.length === 0) return;
      // It is a tag that was there at some time, and would arrive again with every reconnect.
      if (retained) return host.count("retainedSkipped");
      inbox.put(payload);
      if (gone === undefined) return;
      gone = undefined;
      judge();
    });
  }
  if (will) {
    mqtt.subscribe(will.topic, ({ payload }) => {
      const left = String(payload).trim() === will.message;
      gone = left
        ? `The reader left the broker (${quote(will.message)}). Check its power and network.`
        : undefined;
      judge();
    });
  }
  mqtt.onConnection(judge);
  judge();
  return inbox;
}
