// Writes reach the main thread when the step ends. Until then, reads see them through what is noted here.
import type { Host } from "../../../actors/kit/host.ts";
import type { Outbox, Table } from "../../../actors/kit/storage.ts";
import { quote, ReadpointError } from "../../../drivers/errors.ts";
import type { HostServices } from "../host-services.ts";
import type { Removals } from "../storage-services.ts";
import type { Bridge } from "./bridge.ts";
import type { Listeners } from "./listeners.ts";

export function farStorage(
  bridge: Bridge<HostServices>,
  listeners: Listeners,
): Pick<Host, "table" | "outbox"> {
  const { peer } = bridge;
  /** JSON by table and key. A deletion has none. */
  const changes = new Map<string, Map<string, string | undefined>>();
  const removals = new Map<string | undefined, Removals>();
  bridge.onStepEnd(() => {
    changes.clear();
    removals.clear();
  });

  function table<Value>(name: string): Table<Value> {
    function change(key: string, json: string | undefined): void {
      peer.tell("change", name, key, json);
      changes.set(name, (changes.get(name) ?? new Map()).set(key, json));
    }
    return {
      get(key) {
        if (!changes.get(name)?.has(key)) return bridge.ask("get", name, key) as Value | undefined;
        const json = changes.get(name)?.get(key);
        return json === undefined ? undefined : JSON.parse(json);
      },
      set(key, value) {
        const json: string | undefined = JSON.stringify(value);
        if (json !== undefined) return change(key, json);
        const message = `The table ${quote(name)} cannot hold ${quote(value)} under ${quote(key)}. Store plain JSON, or delete the key.`;
        throw new ReadpointError("invalid", message);
      },
      delete: (key) => change(key, undefined),
      entries() {
        const rows = new Map(bridge.ask("entries", name) as [string, Value][]);
        for (const [key, json] of changes.get(name) ?? []) {
          if (json === undefined) rows.delete(key);
          else rows.set(key, JSON.parse(json));
        }
        return [...rows].sort(([a], [b]) => (a < b ? -1 : 1));
      },
    };
  }

  function outbox(name?: string): Outbox {
    function removed(): Removals {
      const noted = removals.get(name) ?? { through: 0, aside: [] };
      removals.set(name, noted);
      return noted;
    }
    return {
      get run() {
        return bridge.ask("run", name);
      },
      append: (payload) => peer.tell("append", name, payload),
      peek: (afterSeq, maxEntries, maxBytes) =>
        bridge.ask("peek", name, removed(), afterSeq, maxEntries, maxBytes),
      acknowledge(seq) {
        peer.tell("acknowledge", name, seq);
        if (seq > removed().through) removed().through = seq;
      },
      setAside(seq, reason) {
        peer.tell("setAside", name, seq, reason);
        if (seq > removed().through) removed().aside.push(seq);
      },
      stats: () => bridge.ask("stats", name, removed()),
      onChange: (listener) => listeners.listen(listener, (id) => bridge.ask("onChange", id, name)),
    };
  }

  return { table, outbox };
}
