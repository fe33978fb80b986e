import { ReadpointError } from "../errors.ts";
import { type Decoder, type LineParser, type LineSink, lineByLine } from "./decoder.ts";
import { em4100Decoder, parallaxDecoder } from "./em4100.ts";
import { type Gs1Options, gs1Parser } from "./gs1.ts";
import { parseEpcLine, parseUidLine } from "./hex.ts";
import { parseMfrc522 } from "./mfrc522.ts";
import { type Pattern, patternParser } from "./pattern.ts";

export interface FormatOptions extends Gs1Options {
  maxLineLength: number;
  pattern?: Pattern | undefined;
}

type Format = (sink: LineSink, options: FormatOptions) => Decoder;

export const LONGEST_LINE = 4096;
export const NEEDS_PATTERN = 'The format pattern needs a pattern, such as "Tag {epc}, RSSI {rssi}".';

function lines(parserFor: (options: FormatOptions) => LineParser): Format {
  return (sink, options) => lineByLine(parserFor(options), sink, options.maxLineLength);
}

export const LINE_FORMATS = {
  hex: lines(() => parseEpcLine),
  uid: lines(() => parseUidLine),
  em4100: em4100Decoder as Format,
  parallax: parallaxDecoder as Format,
  mfrc522: lines(() => parseMfrc522),
  gs1: lines(gs1Parser),
  pattern: lines(({ pattern }) => {
    if (!pattern) throw new ReadpointError("invalid", NEEDS_PATTERN);
    return patternParser(pattern);
  }),
};

export type LineFormatName = keyof typeof LINE_FORMATS;

export const LINE_FORMAT_NAMES = Object.keys(LINE_FORMATS) as LineFormatName[];
