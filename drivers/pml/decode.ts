import type { Sighting } from "../reader.ts";
import { decodeText } from "../text.ts";
import { reportSensor } from "./sightings.ts";
import { PmlStream } from "./stream.ts";

const LARGEST_DOCUMENT = 8 * 2 ** 20;

/** The sightings in a file or capture of any number of documents. `noise` hears of whatever was unreadable. */
export function decodePml(capture: Buffer, noise: (reason: string) => void = () => {}): Sighting[] {
  const sightings: Sighting[] = [];
  const sink = { sighting: (sighting: Sighting) => void sightings.push(sighting), notice: () => {}, noise };
  const stream = new PmlStream(LARGEST_DOCUMENT, { sensor: (sensor) => reportSensor(sensor, sink), noise });
  // In UTF-16, every other byte of a tag is zero.
  const isUtf16 = /<\0[^\0]\0/.test(capture.toString("latin1", 0, 256));
  stream.push(isUtf16 ? asUtf8(capture) : capture);
  stream.end();
  return sightings;
}

/** Without the declarations' encodings, which no longer hold. */
function asUtf8(capture: Buffer): Buffer {
  return Buffer.from(decodeText(capture, "PML").replace(/(<\?xml\s[^<>]*?)\sencoding="[^"<>]*"/g, "$1"));
}
