import { type Clock, systemClock } from "../../drivers/clock.ts";
import { buildPml } from "../../drivers/pml/build.ts";
import { type LineShim, startLineShim } from "../line/shim.ts";
import type { Place } from "../serve/serve.ts";

export type PmlShimOptions = Place & {
  /** The IDs of the tags in view, sent as they are: hex or URIs. */
  tags?: readonly string[];
  /** How often the tags in view are reported: every 100 ms unless given. */
  everyMs?: number;
  /** The sensor's own ID. */
  sensor?: string;
  clock?: Clock;
};

/** Stands in for a reader that sends one PML Core document for each read cycle that found a tag. */
export async function startPmlShim(options: PmlShimOptions = {}): Promise<LineShim> {
  const { everyMs = 100, sensor = "urn:epc:id:gid:1.1.1", clock = systemClock } = options;
  let inView = options.tags ?? [];
  let cycle = 0;
  const wire = await startLineShim({ ...options, tags: [] });

  function report(ids: readonly string[]): void {
    if (ids.length === 0) return;
    const dateTime = new Date(clock.wall()).toISOString();
    const observation = { id: String(++cycle), dateTime, tags: ids.map((id) => ({ id })) };
    wire.send(Buffer.from(`${buildPml({ id: sensor, observations: [observation] })}\n`));
  }

  let cancelRound = clock.after(everyMs, function round() {
    report(inView);
    cancelRound = clock.after(everyMs, round);
  });

  return {
    ...wire,
    get connected() {
      return wire.connected;
    },
    setTags(tags) {
      inView = tags;
    },
    report,
    close() {
      cancelRound();
      return wire.close();
    },
  };
}
