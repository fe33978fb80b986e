import type { Sighting } from "../reader.ts";
import { eachFrame } from "../uhf/framer.ts";
import { MERCURY } from "./frames.ts";
import { readTags } from "./records.ts";

/** The sightings in bytes that a module sent, streamed or fetched. `noise` hears of whatever was unreadable. */
export function decodeMercury(capture: Buffer, noise: (reason: string) => void = () => {}): Sighting[] {
  const sightings: Sighting[] = [];
  const listener = { sighting: (sighting: Sighting) => void sightings.push(sighting), noise };
  eachFrame(MERCURY.framing, capture, (frame) => readTags(MERCURY.parse(frame), listener), noise);
  return sightings;
}
