import { DelimiterParser } from "@serialport/parser-delimiter";

const CR = 0x0d;
const LF = 0x0a;

export interface LineListener {
  /** One character a byte, without its ending. Never empty. */
  line(text: string): void;
  /** A line went over the limit. An endless one is reported again and again. */
  overlong(): void;
}

/**
 * Cuts a stream into lines that end in CR, LF or both. Make one for each connection: an unfinished line is
 * never delivered, since half an EPC would pass for another tag.
 */
export function splitLines(longest: number, listener: LineListener): (chunk: Buffer) => void {
  const parser = new DelimiterParser({ delimiter: [LF], readableObjectMode: true });
  let inOverlongLine = false;

  return (chunk) => {
    parser.write(chunk.includes(CR) ? chunk.map((byte) => (byte === CR ? LF : byte)) : chunk);
    // Pulled, not piped: every line is out before the link can report its end.
    for (let line: Buffer | null = parser.read(); line !== null; line = parser.read()) {
      if (inOverlongLine) inOverlongLine = false;
      else if (line.length > longest) listener.overlong();
      else if (line.length > 0) listener.line(line.toString("latin1"));
    }
    // Left alone, the parser holds on to an unfinished line however long it grows.
    if (parser.buffer.length > longest) {
      parser.buffer = Buffer.alloc(0);
      inOverlongLine = true;
      listener.overlong();
    }
  };
}
