import type { Sighting } from "../reader.ts";
import { HEADER_BYTES } from "./protocol.ts";
import { isReport, recordedMessages } from "./recorded.ts";
import { readReport } from "./report.ts";

/** The sightings in bytes that a reader sent, each as it was sent. `noise` hears of whatever was unreadable. */
export function decodeLlrp(capture: Buffer, noise: (reason: string) => void = () => {}): Sighting[] {
  const sightings: Sighting[] = [];
  const sink = { sighting: (sighting: Sighting) => void sightings.push(sighting), noise };
  for (const message of recordedMessages(capture, noise)) {
    if (isReport(message)) readReport(message, HEADER_BYTES, message.length, sink);
  }
  return sightings;
}
