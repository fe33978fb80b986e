import { ReadpointError } from "../errors.ts";
import type { Sighting } from "../reader.ts";
import {
  LOCK_AREAS,
  LOCK_STATES,
  type TagAccess,
  TagError,
  type TagFailure,
  type Target,
} from "../tag-access.ts";
import { checkAntenna, type FoundTag, tagAccess } from "../uhf/access.ts";
import { codeOf } from "../uhf/bytes.ts";
import { TAG_ERRORS } from "../uhf/gen2.ts";
import { type Device, endedWell, refusal } from "./device.ts";
import { Status } from "./protocol.ts";
import * as requests from "./requests.ts";

/** Sixteen words keep a write within the 96 bytes that the 18 dialect takes. */
const LIMITS = { epcWords: 15, bankWords: 256, wordsPerCommand: 16 };
const SEARCH_ROUNDS = 2;
/** The one in which a tag answers every round. */
const SEARCH_SESSION = 0;

const FAILURES: Record<number, TagFailure> = {
  [Status.Password]: "password",
  [Status.KillFailed]: "password",
  [Status.ZeroKillPassword]: "password",
  [Status.TagLacksCommand]: "other",
  [Status.Failed]: "other",
  [Status.PoorLink]: "other",
  [Status.NoTag]: "no-tag",
};

/** The reader may match only as much of an EPC as it is given, and does not say which tag it reached. */
async function checkAlone(device: Device, target: Target): Promise<void> {
  const { hex, antenna } = target;
  const what = "look for the tag";
  for (let round = 0; round < SEARCH_ROUNDS; round++) {
    const matching: Sighting[] = [];
    const status = await device.round(SEARCH_SESSION, (tags = []) => {
      matching.push(...tags.filter((tag) => tag.hex.startsWith(hex)));
    });
    if (status === undefined) throw device.exchange.unanswered(what);
    if (!endedWell(status)) throw refusal(what, status);
    if (!matching.some((tag) => tag.hex === hex && (!antenna || (tag.antenna ?? 1) === antenna))) continue;
    const longer = matching.find((tag) => tag.hex !== hex);
    if (!longer) return;
    const problem = `This reader cannot tell tag ${hex} from ${longer.hex}, which starts the same`;
    throw new ReadpointError("conflict", `${problem}. Take that one away from the antenna.`);
  }
  throw new TagError("no-tag", target);
}

export function chafonAccess(device: Device): TagAccess {
  return tagAccess(device.exchange, LIMITS, async (target): Promise<FoundTag> => {
    const { hex, accessPassword: password } = target;
    if (device.dialect === 18) checkAntenna(target, 1);
    await checkAlone(device, target);

    async function run(what: string, request: requests.Request): Promise<Buffer> {
      const { status, data } = await device.ask(what, request);
      if (status === Status.Ok) return data;
      const failure = status === Status.TagError ? (TAG_ERRORS[data[0] ?? 0] ?? "other") : FAILURES[status];
      throw failure ? new TagError(failure, target, `status ${codeOf(status)}`) : refusal(what, status);
    }

    return {
      read: (bank, offset, words) => run("read the tag", requests.read(hex, password, bank, offset, words)),
      write: (bank, offset, data) => run("write the tag", requests.write(hex, password, bank, offset, data)),
      async lock(locks) {
        for (const [area, name] of LOCK_AREAS.entries()) {
          const state = locks[name];
          if (state)
            await run("lock the tag", requests.lock(hex, password, area, LOCK_STATES.indexOf(state)));
        }
      },
      kill: (killPassword) => run("kill the tag", requests.kill(hex, killPassword)),
    };
  });
}
