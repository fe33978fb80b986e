import { quote } from "../errors.ts";
import type { Decoder, LineSink } from "./decoder.ts";

export interface FrameShape {
  /** To finish the sentence "… is not". */
  name: string;
  /** Global, and with no unbounded repeat. It is matched against one character a byte. */
  pattern: RegExp;
  longest: number;
  lastByte: string;
}

/** Stray bytes are let go of, as one piece of noise, once this many have gathered. */
const MOST_STRAY = 64;
/** Line ends, and the NUL or FF that a UART makes of a device powering up. */
const HARMLESS = /^[\r\n\0\xff]*$/;

/** Finds short frames of a fixed shape in a stream, wherever they start. */
export function findFrames(shape: FrameShape, sink: LineSink, frame: (match: string[]) => void): Decoder {
  let pending = "";

  function skip(stray: string): void {
    if (!HARMLESS.test(stray)) sink.noise(`${quote(stray.slice(0, MOST_STRAY))} is not ${shape.name}`);
  }

  function scan(text: string): string {
    let used = 0;
    for (const match of text.matchAll(shape.pattern)) {
      skip(text.slice(used, match.index));
      used = match.index + match[0].length;
      frame(match);
    }
    return text.slice(used);
  }

  return {
    push(chunk) {
      pending = scan(pending + chunk.toString("latin1"));
      if (pending.length <= MOST_STRAY) return;
      skip(pending.slice(0, -shape.longest));
      pending = pending.slice(-shape.longest);
    },
    end() {
      skip(scan(pending + shape.lastByte).slice(0, -1));
      pending = "";
    },
  };
}
