import { Op, Option, Status } from "../../drivers/mercury/protocol.ts";
import type { TagFailure } from "../../drivers/tag-access.ts";
import { EPC_BIT } from "../../drivers/uhf/gen2.ts";
import { Gen2Error, type Gen2Tag, type Mask, type TagField } from "../tag-field.ts";
import { BadRequest, type Fields } from "../uhf/fields.ts";

export type Answer = [status: number, ...data: number[]];

const FILTER_BITS = 0x07;
const PASSWORD_ONLY = 5;

const STATUSES: Record<TagFailure, number> = {
  "no-tag": Status.NoTag,
  password: Status.TagError,
  locked: Status.Locked,
  overrun: Status.Overrun,
  power: Status.TooLittlePower,
  other: Status.TagError,
};

export function passwordOf(option: number, fields: Fields): number {
  return option & FILTER_BITS ? fields.number(4) : 0;
}

/** The EPC filter is a plain Gen2 select here, so it matches longer EPCs too: the worse of its two readings. */
export function maskOf(option: number, fields: Fields): Mask | undefined {
  const kind = option & FILTER_BITS;
  if (kind === 0 || kind === PASSWORD_ONLY) return undefined;
  const bank = kind === Option.EpcBank ? "epc" : fields.bank(kind);
  const pointer = kind === Option.Epc ? EPC_BIT : fields.number(4);
  const bits = fields.number(option & Option.LongMask ? 2 : 1);
  return { bank, pointer, bits, data: fields.bytes(Math.ceil(bits / 8)) };
}

/** Read, write, lock or kill, on the first tag that the filter lets through. */
export function tagCommand(op: number, fields: Fields, field: TagField, antenna: number): Answer {
  fields.number(2);
  const option = fields.number();

  function selected(): Gen2Tag {
    const [first] = field.select(maskOf(option, fields), antenna);
    if (!first) throw new Gen2Error("no-tag");
    return first.tag;
  }

  try {
    if (op === Op.Read) {
      const metadata = option & Option.Metadata ? [...fields.bytes(2)] : [];
      const [bank, offset, words] = [fields.bank(), fields.number(4), fields.number()];
      const password = passwordOf(option, fields);
      const data = selected().read(bank, offset, words, password);
      if (data.length > 240) throw new BadRequest();
      return [Status.Ok, option, ...metadata, ...data];
    }
    if (op === Op.Write) {
      const [offset, bank, password] = [fields.number(4), fields.bank(), passwordOf(option, fields)];
      selected().write(bank, offset, fields.bytes(), password);
    } else if (op === Op.Lock) {
      const [password, mask, action] = [fields.number(4), fields.number(2), fields.number(2)];
      selected().lock(mask, action, password);
    } else {
      const [killPassword] = [fields.number(4), fields.number()];
      selected().kill(killPassword);
    }
    return [Status.Ok];
  } catch (error) {
    if (!(error instanceof Gen2Error)) throw error;
    if (op === Op.Write && error.failure === "locked") return [Status.WriteFailed];
    if (op === Op.Kill && error.failure === "password") return [Status.KillFailed];
    if (op === Op.Kill && error.failure === "other") return [Status.BadKillPassword];
    return [STATUSES[error.failure]];
  }
}
