// New tags, one at a time, on top of the dock load: how long each takes to reach a socket and the hub.
import { setTimeout as pause } from "node:timers/promises";
import { item } from "../../support/services.ts";
import { until } from "../../support/wait.ts";
import { gateway } from "../rig/contenders.ts";
import { arrivalSink, DOCK, reportOf } from "../rig/load.ts";
import { percentile } from "../rig/meter.ts";
import { scoped } from "../rig/scope.ts";
import { prepare, warmUp } from "../rig/steady.ts";
import { whole } from "../rig/table.ts";

/** Prime, so that the new tags fall at every point between two bursts. */
const EVERY_MS = 37;
/** Asked any faster, the hub would spend its time on the questions. */
const BETWEEN_QUERIES_MS = 30;
const FIRST_SERIAL = 1_000_000;

async function follow(serial, { readers, hub }, sink) {
  const { hex, id } = item(serial);
  const sentAt = performance.now();
  readers[serial % readers.length].send(reportOf(serial));
  await until(`${id} to reach the connector`, () => sink.arrivals.has(hex));
  await until(`${id} to be in the hub`, async () => {
    await pause(BETWEEN_QUERIES_MS);
    return (await hub.events(`MATCH_epc=${id}`)).length > 0;
  });
  return { connector: sink.arrivals.get(hex) - sentAt, hub: performance.now() - sentAt };
}

export default async function latency(bench) {
  const delays = await scoped(async (t) => {
    const sink = await arrivalSink(t);
    const subject = await prepare(t, gateway, DOCK, { sink });
    await warmUp(t, subject, DOCK);
    const tags = Array.from({ length: (bench.seconds * 1000) / EVERY_MS }, async (_, n) => {
      await pause(n * EVERY_MS);
      return follow(FIRST_SERIAL + n, subject, sink);
    });
    return Promise.all(tags);
  });
  for (const [figure, way, most] of [
    ["Read to connector, p99", "connector", 50],
    ["Arrival to queryable in the hub, p99", "hub", 500],
  ]) {
    const times = delays.map((delay) => delay[way]);
    bench.judge(figure, {
      target: `${most} ms`,
      measured: `${whole(percentile(times, 99))} ms (median ${whole(percentile(times, 50))})`,
      met: percentile(times, 99) <= most,
    });
  }
}
