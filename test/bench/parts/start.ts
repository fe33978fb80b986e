// From starting the process until the first arrival has left it by a socket.
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { gateway, untilCompiled } from "../rig/contenders.ts";
import { arrivalSink, DOCK, startLoad } from "../rig/load.ts";
import { percentile } from "../rig/meter.ts";
import { nodeRedBatched } from "../rig/node-red.ts";
import { scoped } from "../rig/scope.ts";
import { prepare } from "../rig/steady.ts";
import { whole } from "../rig/table.ts";

const STARTS = 7;

/** `cache` is the folder for the gateway's compiled code. */
function timeToFirstRead(contender, cache) {
  return scoped(async (t) => {
    const sink = await arrivalSink(t);
    const subject = await prepare(t, contender, DOCK, { sink, cache });
    startLoad(t, subject.readers, DOCK);
    const began = performance.now();
    subject.start();
    await until(`the first read of ${contender.name}`, () => sink.arrivals.size > 0, 120_000);
    if (cache) await untilCompiled(cache);
    return Math.min(...sink.arrivals.values()) - began;
  });
}

export default async function start(bench) {
  if (!bench.withNodeRed()) return;
  const times = { first: [], later: [], theirs: [] };
  for (let n = 0; n < STARTS; n++) {
    const cache = scratch();
    times.first.push(await timeToFirstRead(gateway, cache));
    times.later.push(await timeToFirstRead(gateway, cache));
    times.theirs.push(await timeToFirstRead(nodeRedBatched));
  }
  const theirs = percentile(times.theirs, 50);
  for (const [figure, all] of [
    ["Start to first read", times.later],
    ["Start to first read, in the first run", times.first],
  ]) {
    const ours = percentile(all, 50);
    bench.judge(figure, {
      target: "at most a third of Node-RED's",
      measured: `${whole(ours)} ms, ${(ours / theirs).toFixed(2)} of its ${whole(theirs)} ms`,
      met: ours <= theirs / 3,
    });
  }
}
