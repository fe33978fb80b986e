import type { Sighting } from "../reader.ts";
import { eachFrame } from "../uhf/framer.ts";
import { isTag, M100, sightingOf } from "./frames.ts";

/** The sightings in bytes that a module sent, in either framing. `noise` hears of whatever was unreadable. */
export function decodeM100(capture: Buffer, noise: (reason: string) => void = () => {}): Sighting[] {
  const sightings: Sighting[] = [];
  function receive(bytes: Buffer): void {
    const frame = M100.parse(bytes);
    if (!isTag(frame)) return;
    const sighting = sightingOf(frame);
    if (sighting) sightings.push(sighting);
    else noise("a tag has no EPC");
  }
  eachFrame(M100.framing, capture, receive, noise);
  return sightings;
}
