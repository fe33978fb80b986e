// 125 kHz cards hold a version byte and a 32-bit number. Their readers send these as ten hex digits.
import type { Decoder, LineSink } from "./decoder.ts";
import { type FrameShape, findFrames } from "./frames.ts";
import { card } from "./hex.ts";

const STX = "\x02";
const ETX = "\x03";
const DIGIT = "[0-9A-Fa-f]";

/** The checksum is two digits (RDM6300), those and CR LF (ID-12), or one raw byte, which may be STX or ETX. */
const EM4100: FrameShape = {
  name: "an EM4100 frame",
  pattern: new RegExp(`${STX}(${DIGIT}{10})(?:(${DIGIT}{2})(?:\r\n)?|(.))${ETX}`, "gs"),
  longest: 16,
  lastByte: ETX,
};

const PARALLAX: FrameShape = {
  name: "a Parallax frame",
  pattern: new RegExp(`\n(${DIGIT}{10})\r`, "g"),
  longest: 12,
  lastByte: "\r",
};

export function checksumOf(hex: string): number {
  return Buffer.from(hex, "hex").reduce((sum, byte) => sum ^ byte, 0);
}

function report(digits: string, sink: LineSink): void {
  const hex = digits.toUpperCase();
  // Interference makes this one, and its checksum is right.
  if (hex === "0000000000") sink.noise("a card of all zeros is interference");
  else sink.sighting({ ...card(hex), props: { cardNumber: Number.parseInt(hex.slice(2), 16) } });
}

export function em4100Decoder(sink: LineSink): Decoder {
  return findFrames(EM4100, sink, ([, digits = "", printed, raw = ""]) => {
    const sum = printed ? Number.parseInt(printed, 16) : raw.charCodeAt(0);
    if (sum === checksumOf(digits)) report(digits, sink);
    else sink.noise(`the checksum of card ${digits} is wrong`);
  });
}

export function parallaxDecoder(sink: LineSink): Decoder {
  return findFrames(PARALLAX, sink, ([, digits = ""]) => report(digits, sink));
}
