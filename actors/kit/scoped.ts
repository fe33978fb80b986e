// Views of shared things that belong to one incarnation: its callbacks are guarded, and end with it.
import type { OpenLink } from "../../drivers/link/link.ts";
import type { Incarnation } from "./incarnation.ts";
import type { Mqtt } from "./mqtt.ts";
import type { Outbox } from "./storage.ts";

export function scopedLinks(life: Incarnation, openLink: OpenLink): OpenLink {
  return async (address, signal) => {
    // AbortSignal.any would leak here: on Node 20 a long-lived signal keeps all that were made from it.
    const either = new AbortController();
    const release = life.own(() => {
      signal.removeEventListener("abort", release);
      either.abort();
    });
    signal.addEventListener("abort", release);
    if (signal.aborted) release();
    try {
      const link = await openLink(address, either.signal);
      return {
        write: (bytes) => link.write(bytes),
        rest: link.rest,
        onData: (listener) => link.onData(life.guard(listener)),
        onClose: (listener) => link.onClose(life.guard(listener)),
        close: () => {
          link.close();
          release();
        },
      };
    } catch (error) {
      release();
      throw error;
    }
  };
}

export function scopedMqtt(life: Incarnation, mqtt: Mqtt): Mqtt {
  return {
    get connected() {
      return mqtt.connected;
    },
    publish: (topic, payload, options) => mqtt.publish(topic, payload, options),
    subscribe: (filter, listener) => life.own(mqtt.subscribe(filter, life.guard(listener))),
    onConnection: (listener) => life.own(mqtt.onConnection(life.guard(listener))),
  };
}

export function scopedOutbox(life: Incarnation, outbox: Outbox): Outbox {
  return {
    run: outbox.run,
    append: (payload) => outbox.append(payload),
    peek: (afterSeq, maxEntries, maxBytes) => outbox.peek(afterSeq, maxEntries, maxBytes),
    acknowledge: (seq) => outbox.acknowledge(seq),
    setAside: (seq, reason) => outbox.setAside(seq, reason),
    stats: () => outbox.stats(),
    onChange: (listener) => life.own(outbox.onChange(life.guard(listener))),
  };
}
