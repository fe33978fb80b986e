import { Command, Failure } from "../../drivers/m100/protocol.ts";
import { Gen2Error, type Gen2Tag } from "../tag-field.ts";
import { backscatter, type Fields } from "../uhf/fields.ts";

export type Answer = [command: number, ...parameters: number[]];

/** What each command fails with when no tag answers, and when the tag answers with an error. */
const FAILURES = {
  [Command.Read]: [Failure.Read, Failure.TagRead],
  [Command.Write]: [Failure.Write, Failure.TagWrite],
  [Command.Lock]: [Failure.Lock, Failure.TagLock],
  [Command.Kill]: [Failure.Kill, Failure.TagKill],
} as const;

export function tagCommand(command: keyof typeof FAILURES, fields: Fields, tag: Gen2Tag | undefined): Answer {
  const [unanswered, refused] = FAILURES[command];
  if (!tag) return [Command.Failure, unanswered];
  const id = backscatter({ hex: tag.hex, pc: tag.pc }).slice(0, -2);
  try {
    return [command, id.length, ...id, ...run(command, fields, tag)];
  } catch (error) {
    if (!(error instanceof Gen2Error)) throw error;
    if (error.code !== undefined) return [Command.Failure, refused | error.code, id.length, ...id];
    if (command === Command.Kill) return [Command.Failure, unanswered];
    return [Command.Failure, Failure.Password, id.length, ...id];
  }
}

function run(command: number, fields: Fields, tag: Gen2Tag): Iterable<number> {
  const password = fields.number(4);
  if (command === Command.Read) return tag.read(fields.bank(), fields.number(2), fields.number(2), password);
  if (command === Command.Write) {
    tag.write(fields.bank(), fields.number(2), fields.bytes(fields.number(2) * 2), password);
  } else if (command === Command.Lock) {
    const payload = fields.number(3);
    tag.lock(payload >> 10, payload & 0x3ff, password);
  } else {
    tag.kill(password);
  }
  return [0];
}
