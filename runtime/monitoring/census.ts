import type { Read } from "../../actors/kit/events.ts";
import type { Census } from "./operations.ts";
import type { Tap } from "./taps.ts";

/** Of one second. A tag counts once for each reader that sees it. */
const MOST_TAGS = 20_000;

/** Sums up what all readers read, so that a watcher's share grows with the tags and not with the reads. */
export function census(send: (item: Census) => void): Tap {
  const tags = new Map<string, Census["tags"][number]>();
  let omitted = 0;

  function note({ hex, id, reader, antenna, rssi, count = 1 }: Read): void {
    const key = `${reader} ${hex || id}`;
    const known = tags.get(key);
    if (known) {
      known.count += count;
      if (rssi !== undefined && rssi > (known.rssi ?? -Infinity)) Object.assign(known, { antenna, rssi });
    } else if (tags.size < MOST_TAGS) tags.set(key, { hex, id, reader, antenna, rssi, count });
    else omitted += count;
  }

  return {
    emitted({ spec }, event) {
      const isReader = spec.role === "worker" && spec.definition.kind === "reader";
      if (isReader && event.type === "reads") event.reads.forEach(note);
    },
    everySecond() {
      send({ tags: [...tags.values()], omitted });
      tags.clear();
      omitted = 0;
    },
  };
}
