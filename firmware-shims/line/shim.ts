import { type Clock, systemClock } from "../../drivers/clock.ts";
import type { Link } from "../../drivers/link/link.ts";
import type { ShimPort } from "../serve/port.ts";
import { type Place, serve } from "../serve/serve.ts";
import { type Spelling, spell } from "./spell.ts";

export type LineShimOptions = Place &
  Spelling & {
    /** The tags in view. */
    tags?: readonly string[];
    /** How often each tag in view is printed: every 100 ms unless given. */
    everyMs?: number;
    clock?: Clock;
  };

export interface LineShim extends ShimPort {
  /** On TCP, whether a client is there. A pty, like a serial wire, cannot tell: it is connected while plugged in. */
  readonly connected: boolean;
  /** These are printed again and again. */
  setTags(tags: readonly string[]): void;
  /** Prints each once. */
  report(tags: readonly string[]): void;
  /** Sends bytes as they are: half a line, or noise. */
  send(bytes: Uint8Array | string): void;
}

/** Stands in for a reader that prints one tag a line. What it prints while nobody listens is lost. */
export async function startLineShim(options: LineShimOptions = {}): Promise<LineShim> {
  const { everyMs = 100, clock = systemClock } = options;
  let inView = options.tags ?? [];
  let link: Link | undefined;

  const port = await serve((opened) => {
    link = opened;
    // It takes no commands, but only a link that is read notices its end.
    opened.onData(() => {});
    opened.onClose(() => {
      if (link === opened) link = undefined;
    });
  }, options);

  function send(bytes: Uint8Array | string): void {
    link?.write(typeof bytes === "string" ? Buffer.from(bytes, "latin1") : bytes);
  }

  function report(tags: readonly string[]): void {
    if (tags.length > 0) send(tags.map((tag) => spell(tag, options)).join(""));
  }

  let cancelRound = clock.after(everyMs, function round() {
    report(inView);
    cancelRound = clock.after(everyMs, round);
  });

  return {
    ...port,
    get connected() {
      return link !== undefined;
    },
    setTags(tags) {
      inView = tags;
    },
    report,
    send,
    close() {
      cancelRound();
      return port.close();
    },
  };
}
