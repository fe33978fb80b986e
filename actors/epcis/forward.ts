// A gateway's forwarder. The capture actors fill its outbox.
import { messageOf } from "../../drivers/errors.ts";
import { checkCa } from "../connectors/http-settings.ts";
import { defineActor } from "../kit/define-actor.ts";
import type { Host } from "../kit/host.ts";
import { type Batch, type Feed, forwardMachine } from "./forward-machine.ts";
import { forwardSettings } from "./forward-settings.ts";
import { unpackEvent } from "./packed-event.ts";

const BATCH_BYTES = 256 * 1024;

function outboxFeed(host: Host): Feed {
  const outbox = host.outbox();
  async function next(most: number): Promise<Batch | undefined> {
    const events: object[] = [];
    let last = 0;
    const entries = outbox.peek(0, most, BATCH_BYTES);
    for (const { seq, payload } of entries) {
      try {
        events.push(unpackEvent(payload));
        last = seq;
      } catch (error) {
        outbox.setAside(seq, messageOf(error));
        host.count("setAside");
      }
    }
    if (events.length === 0) return entries.length > 0 ? next(most) : undefined;
    return {
      events,
      settle: async (refusal) => (refusal ? outbox.setAside(last, refusal) : outbox.acknowledge(last)),
    };
  }
  return { next, onChange: outbox.onChange };
}

export default defineActor({
  kind: "connector",
  version: 1,
  description: "Delivers what the epcis.capture actors record to another EPCIS 2.0 repository, in order.",
  settings: forwardSettings,
  consumes: [],
  fromOptional: true,
  logic: forwardMachine(outboxFeed),
  check: checkCa,
});
