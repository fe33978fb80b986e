// From starting the process until the first arrival has left it by a socket.
import { until } from "../../support/wait.ts";
import { gateway } from "../rig/contenders.ts";
import { arrivalSink, DOCK, startLoad } from "../rig/load.ts";
import { percentile } from "../rig/meter.ts";
import { nodeRedBatched } from "../rig/node-red.ts";
import { scoped } from "../rig/scope.ts";
import { prepare } from "../rig/steady.ts";
import { whole } from "../rig/table.ts";

const STARTS = 7;

function timeToFirstRead(contender) {
  return scoped(async (t) => {
    const sink = await arrivalSink(t);
    const subject = await prepare(t, contender, DOCK, { sink });
    startLoad(t, subject.readers, DOCK);
    const began = performance.now();
    subject.start();
    await until(`the first read of ${contender.name}`, () => sink.arrivals.size > 0, 120_000);
    return Math.min(...sink.arrivals.values()) - began;
  });
}

export default async function start(bench) {
  if (!bench.withNodeRed()) return;
  const times = { ours: [], theirs: [] };
  for (let n = 0; n < STARTS; n++) {
    times.ours.push(await timeToFirstRead(gateway));
    times.theirs.push(await timeToFirstRead(nodeRedBatched));
  }
  const [ours, theirs] = [percentile(times.ours, 50), percentile(times.theirs, 50)];
  bench.judge("Start to first read", {
    target: "at most a third of Node-RED's",
    measured: `${whole(ours)} ms, ${(ours / theirs).toFixed(2)} of its ${whole(theirs)} ms`,
    met: ours <= theirs / 3,
  });
}
