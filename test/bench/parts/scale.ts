// The same 10,000 reads a second, over ten times the tags or from ten times the readers.
import { floor, gateway } from "../rig/contenders.ts";
import { DOCK } from "../rig/load.ts";
import { tenths } from "../rig/table.ts";

const SHAPES = {
  "Ten times the tags": { ...DOCK, tags: 10 * DOCK.tags },
  "Ten times the readers": { ...DOCK, readers: 10 * DOCK.readers, tags: DOCK.tags / 10, perBurst: 1 },
};

export default async function scale(bench) {
  const bare = await bench.cost("dock", floor, DOCK);
  const dock = await bench.cost("dock", gateway, DOCK);
  for (const [name, shape] of Object.entries(SHAPES)) {
    await bench.cost(name.toLowerCase(), floor, shape);
    const { cpu, rss } = await bench.cost(name.toLowerCase(), gateway, shape);
    bench.judge(`${name}: CPU per read`, {
      target: "at most twice the dock's",
      measured: `${tenths(cpu)} µs, ${tenths(cpu / dock.cpu)} times the dock's`,
      met: cpu <= 2 * dock.cpu,
    });
    const growth = (rss - bare.rss) / (dock.rss - bare.rss);
    bench.judge(`${name}: RSS above the floor`, {
      target: "at most 10 times the dock's",
      measured: `${tenths(rss - bare.rss)} MiB, ${tenths(growth)} times the dock's`,
      met: growth <= 10,
    });
  }
}
