export const WINDOWS = 6;
/** How far the last span may lie above the second. The first is the warm-up, in which caches fill. */
const ALLOWED = { rss: 10, heap: 2, descriptors: 0 };

function rank(samples, name, share) {
  const values = samples.map((sample) => sample[name]).sort((a, b) => a - b);
  return Math.round(values[Math.floor((values.length - 1) * share)] * 10) / 10;
}

/** RSS saws up and down between collections, so it goes by its peak. */
export function judgeFlatness(samples) {
  const length = Math.floor(samples.length / WINDOWS);
  const rows = Array.from({ length: WINDOWS }, (_, index) => {
    const span = samples.slice(index * length, (index + 1) * length);
    return {
      rss: rank(span, "rss", 1),
      heap: rank(span, "heap", 0.5),
      descriptors: rank(span, "descriptors", 0.5),
    };
  });
  const [warm, last] = [rows[1], rows.at(-1)];
  const problems = Object.entries(ALLOWED)
    .filter(([name, allowed]) => last[name] - warm[name] > allowed)
    .map(([name]) => `${name} grew from ${warm[name]} to ${last[name]}.`);
  return { rows, problems };
}
