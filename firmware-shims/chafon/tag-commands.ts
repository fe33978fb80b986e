import { Command, Status } from "../../drivers/chafon/protocol.ts";
import { EPC_BIT } from "../../drivers/uhf/gen2.ts";
import { Gen2Error, type TagField } from "../tag-field.ts";
import { BadRequest, type Fields } from "../uhf/fields.ts";

export type Answer = [status: number, ...data: number[]];

/** The EPC is a plain Gen2 select here, so it matches longer EPCs too: the worse of its two readings. */
export function tagCommand(command: number, fields: Fields, field: TagField): Answer {
  const wordsToWrite = command === Command.Write ? fields.number() : 0;
  const data = fields.bytes(fields.number() * 2);
  const tag = field.select({ bank: "epc", pointer: EPC_BIT, bits: data.length * 8, data })[0]?.tag;
  if (!tag) return [Status.NoTag];
  try {
    if (command === Command.Read) {
      return [Status.Ok, ...tag.read(fields.bank(), fields.number(), fields.number(), fields.number(4))];
    }
    if (command === Command.Write) {
      tag.write(fields.bank(), fields.number(), fields.bytes(wordsToWrite * 2), fields.number(4));
    } else if (command === Command.Lock) {
      const [area, action] = [fields.number(), fields.number()];
      if (area > 4 || action > 3) throw new BadRequest();
      const shift = 8 - 2 * area;
      tag.lock(0b11 << shift, action << shift, fields.number(4));
    } else {
      tag.kill(fields.number(4));
    }
    return [Status.Ok];
  } catch (error) {
    if (!(error instanceof Gen2Error)) throw error;
    if (error.code === undefined) return [command === Command.Kill ? Status.KillFailed : Status.Password];
    if (command === Command.Kill && error.failure === "other") return [Status.ZeroKillPassword];
    return [Status.TagError, error.code];
  }
}
