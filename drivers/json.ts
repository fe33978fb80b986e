/**
 * An empty object takes three bytes of text and twenty times that in memory, so a limit on bytes is not enough.
 * In a capture, every value may also become rows of an index, and ingest waits for their commit.
 */
export const MOST_JSON_VALUES = 250_000;

const [QUOTE, BACKSLASH, COMMA, SPACE] = [0x22, 0x5c, 0x2c, 0x20];
const isOpening = (code: number): boolean => code === 0x5b || code === 0x7b;
const isClosing = (code: number): boolean => code === 0x5d || code === 0x7d;

/** Counts without building anything, so it can come before `JSON.parse`. Keys are no values. */
export function hasTooManyValues(json: string): boolean {
  let values = 1;
  let previous = 0;
  for (let at = 0; at < json.length && values <= MOST_JSON_VALUES; at++) {
    const code = json.charCodeAt(at);
    if (code <= SPACE) continue;
    if (code === COMMA || (isOpening(previous) && !isClosing(code))) values++;
    if (code === QUOTE) at = endOfString(json, at);
    previous = code;
  }
  return values > MOST_JSON_VALUES;
}

function endOfString(json: string, start: number): number {
  let at = start + 1;
  while (at < json.length && json.charCodeAt(at) !== QUOTE) at += json.charCodeAt(at) === BACKSLASH ? 2 : 1;
  return at;
}
