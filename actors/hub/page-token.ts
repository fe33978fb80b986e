// A page token holds its format's version and a position, so it needs no memory and never lapses.
const VERSION = "1:";

export function tokenFor(position: string | number): string {
  return Buffer.from(VERSION + position).toString("base64url");
}

/** The position in a token, if it has the given shape. */
export function positionIn(token: string, shape: RegExp): string | undefined {
  const text = Buffer.from(token, "base64url").toString();
  const position = text.slice(VERSION.length);
  return text.startsWith(VERSION) && shape.test(position) ? position : undefined;
}
