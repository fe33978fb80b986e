import { ReadpointError } from "../errors.ts";
import { lockPayload, type TagAccess, TagError, type TagFailure, type Target } from "../tag-access.ts";
import { checkAntenna, type FoundTag, tagAccess } from "../uhf/access.ts";
import { codeOf } from "../uhf/bytes.ts";
import { EPC_BIT, exactMask, PC_BIT, TAG_ERRORS, type TagId, tagIdOf } from "../uhf/gen2.ts";
import { type Frame, isTag, sightingOf } from "./frames.ts";
import { failureOf, type Module, refusal } from "./module.ts";
import { Command, Failure, SelectMode } from "./protocol.ts";
import * as requests from "./requests.ts";
import { configure, type M100Settings } from "./setup.ts";

/** A mask has at most 255 bits, and the PC takes 16 of them. */
const LIMITS = { epcWords: 14, bankWords: 2 ** 16, wordsPerCommand: 32 };
const SEARCH_ROUNDS = 5;
/** Nothing marks the end of a round in which only other tags answered. */
const ROUND_MS = 300;

const FAILURES: Record<number, TagFailure> = {
  [Failure.Read]: "no-tag",
  [Failure.Write]: "no-tag",
  [Failure.Lock]: "no-tag",
  // A tag says nothing to a wrong kill password, and it answered a moment ago.
  [Failure.Kill]: "password",
  [Failure.Password]: "password",
  [Failure.TagKill]: "password",
};

export function tagFailureOf(code: number): TagFailure | undefined {
  const fromTag = code >= Failure.TagRead && code <= (Failure.TagKill | 0x0f);
  return FAILURES[code] ?? (fromTag ? (TAG_ERRORS[code & 0x0f] ?? "other") : undefined);
}

/** Learns the tag's PC, without which a mask would match longer EPCs too. */
async function search(module: Module, target: Target): Promise<TagId> {
  await module.set("select the tag", requests.select(EPC_BIT, Buffer.from(target.hex, "hex")));
  await module.set("select the tag", requests.selectMode(SelectMode.Always));
  const question = {
    ...module.question(requests.inventory(), ROUND_MS),
    answeredBy: (frame: Frame) =>
      isTag(frame) ? sightingOf(frame)?.hex === target.hex : failureOf(frame) !== undefined,
  };
  let found: TagId | undefined;
  for (let round = 0; round < SEARCH_ROUNDS && !found; round++) {
    const answer = await module.exchange.attempt(question);
    if (answer && isTag(answer)) found = sightingOf(answer);
  }
  // Its answer comes after the rest of the round, and shows that the module is alive.
  await module.ask("stop reading", requests.stop());
  if (!found) throw new TagError("no-tag", target);
  return found;
}

export function m100Access(module: Module, settings: M100Settings): TagAccess {
  return tagAccess(module.exchange, LIMITS, async (target): Promise<FoundTag> => {
    const { hex, accessPassword: password } = target;
    checkAntenna(target, 1);
    await configure(module, settings);
    const mask = exactMask(await search(module, target));

    /** Gives what follows the PC and EPC in the answer. */
    async function run(what: string, request: requests.Request): Promise<Buffer> {
      // Each time: a module that has reset has no select, and would take the first tag that it finds.
      await module.set("select the tag", requests.select(PC_BIT, mask));
      await module.set("select the tag", requests.selectMode(SelectMode.ExceptInventory));
      const answer = await module.ask(what, request);
      const code = failureOf(answer);
      if (code !== undefined) {
        const failure = tagFailureOf(code);
        throw failure ? new TagError(failure, target, `error ${codeOf(code)}`) : refusal(what, code);
      }
      const idEnd = 1 + (answer.parameters[0] ?? 0);
      const answered = tagIdOf(answer.parameters.subarray(1, idEnd))?.hex;
      if (answered !== hex) {
        const problem = `The M100 reader was to ${what} ${hex}, but reached ${answered ?? "an unnamed tag"}`;
        throw new ReadpointError("device", `${problem}. Check that tag, and keep only one near the antenna.`);
      }
      const rest = answer.parameters.subarray(idEnd);
      if (answer.command !== Command.Read && rest[0])
        throw new TagError("other", target, `result ${codeOf(rest[0])}`);
      return rest;
    }

    return {
      read: (bank, offset, words) => run("read tag", requests.read(password, bank, offset, words)),
      write: (bank, offset, data) => run("write tag", requests.write(password, bank, offset, data)),
      lock: (locks) => run("lock tag", requests.lock(password, lockPayload(locks))),
      kill: (killPassword) => run("kill tag", requests.kill(killPassword)),
    };
  });
}
