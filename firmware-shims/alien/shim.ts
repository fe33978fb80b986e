import { type Clock, systemClock } from "../../drivers/clock.ts";
import type { Link } from "../../drivers/link/link.ts";
import type { ShimPort } from "../serve/port.ts";
import { type Place, serve } from "../serve/serve.ts";
import { type ShimTag, sightingOf, TagField } from "../tag-field.ts";
import { type AlienFaults, runConsole } from "./console.ts";
import { Firmware } from "./firmware.ts";

export type AlienShimOptions = Place & {
  tags?: readonly ShimTag[];
  /** How often AutoMode reads each tag in view: every 100 ms unless given. */
  everyMs?: number;
  /** The factory's unless given. On a pty there is no login. */
  username?: string;
  password?: string;
  faults?: AlienFaults;
  clock?: Clock;
};

export interface AlienShim extends ShimPort {
  readonly field: TagField;
  readonly faults: AlienFaults;
  readonly settings: Firmware["settings"];
  /** The latest commands, oldest first. */
  readonly commands: string[];
  /** On TCP, whether a client is there. A pty is connected while plugged in. */
  readonly connected: boolean;
  /** These are read again and again. */
  setTags(tags: readonly ShimTag[]): void;
  /** Lists each once. With AutoMode off, a tag passes unseen. */
  report(tags: readonly ShimTag[]): void;
  /** Sends bytes as they are: a capture, or garbage. */
  send(bytes: Uint8Array | string): void;
}

const MOST_LOGGED = 1000;

/** Stands in for an Alien ALR reader. Its settings and its AutoMode outlive a connection. */
export async function startAlienShim(options: AlienShimOptions = {}): Promise<AlienShim> {
  const {
    everyMs = 100,
    username = "alien",
    password = "password",
    faults = {},
    clock = systemClock,
  } = options;
  const field = new TagField(options.tags);
  const firmware = new Firmware(field, clock);
  const credentials = options.on === "pty" ? undefined : { username, password };
  const commands: string[] = [];
  let link: Link | undefined;

  function heard(command: string): void {
    if (commands.push(command) > MOST_LOGGED) commands.shift();
  }

  const port = await serve((opened) => {
    link = opened;
    opened.onClose(() => {
      if (link === opened) link = undefined;
    });
    runConsole(opened, { firmware, faults, credentials, heard });
  }, options);

  let cancelRound = clock.after(everyMs, function round() {
    if (firmware.isInAutoMode) firmware.scan();
    cancelRound = clock.after(everyMs, round);
  });

  return {
    ...port,
    field,
    faults,
    settings: firmware.settings,
    commands,
    get connected() {
      return link !== undefined;
    },
    setTags: (tags) => field.setTags(tags),
    report(tags) {
      if (firmware.isInAutoMode) firmware.notice(tags.map(sightingOf));
    },
    send: (bytes) => link?.write(typeof bytes === "string" ? Buffer.from(bytes, "latin1") : bytes),
    close() {
      cancelRound();
      return port.close();
    },
  };
}
