import type { Sighting } from "../reader.ts";
import { readTagList } from "./tag-list.ts";

/** The sightings in bytes that a reader sent. `noise` hears of each entry that was unreadable. */
export function decodeAlien(capture: Buffer, noise: (reason: string) => void = () => {}): Sighting[] {
  const sightings: Sighting[] = [];
  const text = capture.toString("latin1");
  // A terminal's log may be saved as UTF-16. A byte-order mark would not prove that, as garbage can look like one.
  const isUtf16 = text.includes("T\0a\0g\0");
  readTagList(isUtf16 ? text.replaceAll("\0", "") : text, {
    sighting: (sighting) => void sightings.push(sighting),
    noise,
  });
  return sightings;
}
