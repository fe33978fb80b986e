import type { Sighting } from "../reader.ts";
import { decodeText } from "../text.ts";
import { eventSplitter } from "./driver.ts";
import type { Vendor } from "./fields.ts";
import { impinj } from "./impinj.ts";
import { END_OF_MESSAGE } from "./objects.ts";
import { zebra } from "./zebra.ts";

/** Events that were saved as UTF-16, as PowerShell does. Other bytes stay as they are, garbage included. */
function asUtf8(capture: Buffer): Buffer {
  const utf16 = /^(\xff\xfe)?([\s[{"]\0){2}|^(\xfe\xff)?(\0[\s[{"]){2}/.test(
    capture.toString("latin1", 0, 6),
  );
  return utf16 ? Buffer.from(decodeText(capture, "capture")) : capture;
}

/** The sightings in a reader's events: alone, in arrays or a line each. `noise` hears of whatever was unreadable. */
function decoderFor(vendor: Vendor) {
  return (capture: Buffer, noise: (reason: string) => void = () => {}): Sighting[] => {
    const sightings: Sighting[] = [];
    const sighting = (one: Sighting) => void sightings.push(one);
    const splitter = eventSplitter(vendor, { sighting, noise, heartbeat: () => {}, notice: () => {} });
    splitter.push(asUtf8(capture));
    splitter.push(Buffer.from(END_OF_MESSAGE));
    return sightings;
  };
}

export const decodeImpinjIot = decoderFor(impinj);
export const decodeZebraIot = decoderFor(zebra);
