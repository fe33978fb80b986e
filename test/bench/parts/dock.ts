// CPU, memory and disk writes under the dock load, beside the floor and Node-RED.
import { floor, gateway, gatewayFirstRun } from "../rig/contenders.ts";
import { DOCK } from "../rig/load.ts";
import { nodeRedBatched, nodeRedPerRead } from "../rig/node-red.ts";
import { tenths, whole } from "../rig/table.ts";

export default async function dock(bench) {
  const bare = await bench.cost("dock", floor, DOCK);
  const { cpu, rss, written } = await bench.cost("dock", gateway, DOCK);
  bench.judge("CPU per read", {
    target: "at most 3 times the floor",
    measured: `${tenths(cpu)} µs, ${tenths(cpu / bare.cpu)} times the floor`,
    met: cpu <= 3 * bare.cpu,
  });
  const first = await bench.cost("dock", gatewayFirstRun, DOCK);
  for (const [figure, peak] of [
    ["Peak RSS", rss],
    ["Peak RSS, in the first run", first.rss],
  ]) {
    bench.judge(figure, {
      target: "at most the floor plus 35 MiB",
      measured: `${tenths(peak)} MiB, the floor plus ${tenths(peak - bare.rss)}`,
      met: peak <= bare.rss + 35,
    });
  }
  bench.judge("Disk writes while the same tags stay in view", {
    target: "none",
    measured: `${whole(written.bytes)} bytes, ${written.files} files changed`,
    met: written.bytes === 0 && written.files === 0,
  });
  if (bench.withNodeRed()) {
    for (const contender of [nodeRedBatched, nodeRedPerRead]) await bench.cost("dock", contender, DOCK);
  }
}
