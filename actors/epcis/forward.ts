// A gateway's forwarder. The capture actors fill its outbox.
import { messageOf } from "../../drivers/errors.ts";
import { checkCa } from "../connectors/http-settings.ts";
import type { ClockHistory } from "../kit/clock-history.ts";
import { defineActor } from "../kit/define-actor.ts";
import type { Host } from "../kit/host.ts";
import type { OutboxEntry } from "../kit/storage.ts";
import { withTrueTimes } from "./event-times.ts";
import { type Batch, type Feed, forwardMachine } from "./forward-machine.ts";
import { forwardSettings } from "./forward-settings.ts";
import { unpackEvent } from "./packed-event.ts";

const BATCH_BYTES = 256 * 1024;

/** The entries that were last posted, and what was known of their clock then. */
interface Posted {
  run: string;
  through: number;
  clock?: ClockHistory;
}

/** A repository refuses a different event under a used `eventID`, so what was posted once is never amended anew. */
async function unchanging(host: Host, entries: OutboxEntry[]): Promise<OutboxEntry[]> {
  const table = host.table<Posted>("posted-1");
  const posted = table.get("last");
  const again = entries.filter(({ run, seq }) => run === posted?.run && seq <= posted.through);
  const ready = withTrueTimes(
    again.length > 0 ? again.map((entry) => ({ ...entry, clock: posted?.clock })) : entries,
  );
  const last = ready.at(-1);
  if (last && again.length === 0) table.set("last", { run: last.run, through: last.seq, clock: last.clock });
  // With a sound clock there is no need to wait: a doubt can only reach the disk after this row.
  if (last?.clock) await host.committed();
  return ready;
}

function outboxFeed(host: Host): Feed {
  const outbox = host.outbox();
  async function next(most: number): Promise<Batch | undefined> {
    const events: object[] = [];
    let last = 0;
    const entries = await unchanging(host, outbox.peek(0, most, BATCH_BYTES));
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
  return { next, onChange: (listener) => outbox.onChange(listener) };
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
