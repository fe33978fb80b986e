import { lineDriver } from "../../../drivers/line/driver.ts";

/** What the driver makes of chunks that are given as one character a byte. */
export function feed(chunks, settings = {}, clock = undefined) {
  const listeners = [];
  const seen = {
    sightings: [],
    noise: [],
    push: (chunk) => listeners[0](Buffer.from(chunk, "latin1")),
  };
  const sink = { sighting: (one) => seen.sightings.push(one), noise: (reason) => seen.noise.push(reason) };
  const link = { onData: (listener) => listeners.push(listener) };
  lineDriver({ link, sink, clock }, { format: "hex", maxLineLength: 256, ...settings });
  for (const chunk of chunks) seen.push(chunk);
  return seen;
}
