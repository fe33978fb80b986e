import { setFlagsFromString } from "node:v8";

/** V8 looks at these anew in each collection, so unlike --max-semi-space-size they work in a running process. */
const FLAGS = [
  // The young generation keeps its first size, where it would double up to 32 MiB or more.
  "--semi-space-growth-factor=1",
  // One thread sweeps so small a space in less time than it takes to wake others.
  "--no-parallel-scavenge",
  // The old generation is compacted, and may then grow by about 8 MiB, not fourfold.
  "--optimize-for-size",
  // Its next collection begins at two fifths of that.
  "--incremental-marking-hard-trigger=40",
];

/**
 * V8 sizes its heap for a desktop, and under a steady load would take 50 MiB that a gateway has no use for.
 * Call this before the gateway's code loads, since loading alone makes the heap grow.
 */
export function keepHeapSmall(): void {
  // Whoever starts Node with a size has chosen already.
  if (/semi[-_]space/.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`)) return;
  for (const flag of FLAGS) setFlagsFromString(flag);
}
