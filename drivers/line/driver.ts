import type { Cancel } from "../clock.ts";
import type { ReaderDriver, Sighting } from "../reader.ts";
import { type FormatOptions, LINE_FORMATS, type LineFormatName } from "./formats.ts";

export interface LineSettings extends FormatOptions {
  format: LineFormatName;
  /** The lengths that a tag may have, in hex digits. */
  digits?: readonly number[] | undefined;
  /** A tag counts only if the one before it, at most this many milliseconds earlier, was the same. */
  confirmWithin?: number | undefined;
  /** A pause of this many milliseconds ends a line. */
  endAfter?: number | undefined;
}

/** For devices that print one tag a line and take no commands. */
export const lineDriver: ReaderDriver<LineSettings> = async ({ link, sink, clock }, settings) => {
  const { digits, confirmWithin, endAfter } = settings;
  let previous = { tag: "", at: 0 };
  let cancelEnd: Cancel | undefined;

  function confirmed({ id, hex }: Sighting): boolean {
    if (confirmWithin === undefined) return true;
    const before = previous;
    previous = { tag: id ?? hex, at: clock.now() };
    return before.tag === previous.tag && previous.at - before.at <= confirmWithin;
  }

  function sighting(seen: Sighting): void {
    if (digits && seen.hex !== "" && !digits.includes(seen.hex.length)) {
      sink.noise(`${seen.hex} does not have ${digits.join(" or ")} digits`);
    } else if (confirmed(seen)) sink.sighting(seen);
  }

  const decoder = LINE_FORMATS[settings.format](
    { sighting, noise: (reason) => sink.noise(reason) },
    settings,
  );
  link.onData((chunk) => {
    decoder.push(chunk);
    cancelEnd?.();
    if (endAfter !== undefined) cancelEnd = clock.after(endAfter, decoder.end);
  });
  return { identity: {}, start: async () => {}, stop: async () => {} };
};
