import { OUTCOMES, type Outcome } from "../../drivers/llrp/access-result.ts";
import { parameter, u8, u16 } from "../../drivers/llrp/encode.ts";
import type { Fields } from "../../drivers/llrp/fields.ts";
import { Parameter, PRIVILEGES } from "../../drivers/llrp/protocol.ts";
import { BANKS, type Bank, LOCK_AREAS, type Locks, lockPayload } from "../../drivers/tag-access.ts";
import { Gen2Error, type Gen2Tag } from "../gen2-tag.ts";
import { demand } from "./grammar.ts";

/** Does an OpSpec to a tag, and gives its result parameter. */
export type Operation = (tag: Gen2Tag) => Buffer;

export function bankOf(flags: number): Bank {
  return BANKS[flags >> 6] ?? "reserved";
}

export function acceptOperation(spec: Fields): Operation {
  const id = spec.u16();
  const password = spec.u32();
  switch (spec.type) {
    case Parameter.C1G2Read: {
      const [bank, offset, words] = [bankOf(spec.u8()), spec.u16(), spec.u16()];
      return operation(Parameter.C1G2ReadOpSpecResult, id, [u16(0)], (tag) => {
        const data = tag.read(bank, offset, words, password);
        return [u16(data.length >> 1), data];
      });
    }
    case Parameter.C1G2Lock: {
      const { mask, action } = lockPayload(acceptLocks(spec));
      return operation(Parameter.C1G2LockOpSpecResult, id, [], (tag) => {
        tag.lock(mask, action, password);
        return [];
      });
    }
    case Parameter.C1G2Kill:
      return operation(Parameter.C1G2KillOpSpecResult, id, [], (tag) => {
        tag.kill(password);
        return [];
      });
    default: {
      const [bank, offset, words] = [bankOf(spec.u8()), spec.u16(), spec.u16()];
      const data = Buffer.from(spec.take(2 * words));
      const isBlock = spec.type === Parameter.C1G2BlockWrite;
      const type = isBlock ? Parameter.C1G2BlockWriteOpSpecResult : Parameter.C1G2WriteOpSpecResult;
      return operation(type, id, [u16(0)], (tag) => {
        tag.write(bank, offset, data, password);
        return [u16(words)];
      });
    }
  }
}

/** `act` gives the last fields of the result, and `ifFailed` stands in for them. */
function operation(type: number, id: number, ifFailed: Buffer[], act: (tag: Gen2Tag) => Buffer[]): Operation {
  return (tag) => {
    try {
      return parameter(type, u8(0), u16(id), ...act(tag));
    } catch (error) {
      if (!(error instanceof Gen2Error)) throw error;
      const outcomes = OUTCOMES[type] ?? [];
      const outcome: Outcome = error.failure === "password" ? "silence" : error.failure;
      const code = outcomes.indexOf(outcomes.includes(outcome) ? outcome : "other");
      return parameter(type, u8(code), u16(id), ...ifFailed);
    }
  };
}

function acceptLocks(spec: Fields): Locks {
  const locks: Locks = {};
  for (const payload of spec.children()) {
    const [state, area] = [PRIVILEGES[payload.u8()], LOCK_AREAS[payload.u8()]];
    demand(state && area, "//C1G2LockPayload : out of range");
    locks[area] = state;
  }
  return locks;
}
