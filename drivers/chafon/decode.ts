import type { Sighting } from "../reader.ts";
import { eachFrame } from "../uhf/framer.ts";
import { CHAFON } from "./frames.ts";
import { infoOf } from "./info.ts";
import { Command, type Dialect } from "./protocol.ts";
import { tagsOf, UNREADABLE_TAGS } from "./tags.ts";

/** The sightings in bytes that a reader sent, in either dialect. `noise` hears of whatever was unreadable. */
export function decodeChafon(capture: Buffer, noise: (reason: string) => void = () => {}): Sighting[] {
  const sightings: Sighting[] = [];
  let dialect: Dialect | undefined;
  function receive(frame: Buffer): void {
    const reply = CHAFON.parse(frame);
    if (reply.command === Command.Info) dialect = infoOf(reply.data)?.dialect;
    const tags = tagsOf(reply, dialect);
    if (tags) sightings.push(...tags);
    else noise(UNREADABLE_TAGS);
  }
  eachFrame(CHAFON.framing, capture, receive, noise);
  return sightings;
}
