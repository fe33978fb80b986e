import type { Sighting } from "../reader.ts";
import { Malformed } from "./fields.ts";
import { Framer } from "./framer.ts";
import { Message } from "./protocol.ts";
import { readReport } from "./report.ts";

/** The sightings in bytes that a reader sent, each as it was sent. `noise` hears of whatever was unreadable. */
export function decodeLlrp(capture: Buffer, noise: (reason: string) => void = () => {}): Sighting[] {
  const sightings: Sighting[] = [];
  const sink = { sighting: (sighting: Sighting) => void sightings.push(sighting), noise };
  const framer = new Framer((type, _id, bytes, start, end) => {
    if (type === Message.RO_ACCESS_REPORT) readReport(bytes, start, end, sink);
  });
  try {
    framer.push(capture);
    if (framer.waiting > 0) noise(`the last ${framer.waiting} bytes are an unfinished LLRP message`);
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    noise(`${error.message}, so the rest is unreadable`);
  }
  return sightings;
}
