import { readFileSync } from "node:fs";
import { Framer } from "../../../drivers/uhf/framer.ts";
import { vector } from "../../support/needs.ts";

export const bytesOf = (hex) => Buffer.from(hex.replaceAll(" ", ""), "hex");

/** The published frames of one protocol and direction, each with its whole `bytes`. */
export function published(protocol, direction = "device->host") {
  return readFileSync(vector("devices", "frames.jsonl"), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .filter((frame) => frame.protocol === protocol && frame.direction === direction)
    .map((frame) => ({
      ...frame,
      bytes: bytesOf(frame.hex + (frame.checksum === "absent" ? frame.checksumComputed : "")),
    }));
}

/** The frames in chunks after which the line goes quiet. */
export function framesIn(framing, ...chunks) {
  const frames = [];
  const framer = new Framer(
    framing,
    (frame) => frames.push(Buffer.from(frame)),
    () => {},
  );
  for (const chunk of chunks) framer.push(chunk);
  framer.settle();
  return frames;
}
