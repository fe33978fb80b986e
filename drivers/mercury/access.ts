import type { Sighting } from "../reader.ts";
import { lockPayload, type TagAccess, TagError, type TagFailure, type Target } from "../tag-access.ts";
import { type FoundTag, tagAccess } from "../uhf/access.ts";
import { codeOf } from "../uhf/bytes.ts";
import { exactMask } from "../uhf/gen2.ts";
import { command, dataOf, type Module, question } from "./commands.ts";
import { Status } from "./protocol.ts";
import { readTags } from "./records.ts";
import * as requests from "./requests.ts";
import { configure, type MercurySettings, useAntennas } from "./setup.ts";

const LIMITS = { epcWords: 31, bankWords: 2 ** 32, wordsPerCommand: 32 };
const SEARCH_MS = 250;
const MOST_FETCHES = 32;
/** The option and the empty metadata mask. */
const BEFORE_READ_DATA = 3;

const FAILURES: Record<number, TagFailure> = {
  [Status.NoTag]: "no-tag",
  // What a captured Nano says of a locked bank.
  [Status.WriteFailed]: "locked",
  [Status.BadAddress]: "overrun",
  [Status.BadKillPassword]: "password",
  [Status.KillFailed]: "password",
  [Status.Overrun]: "overrun",
  [Status.Locked]: "locked",
  [Status.TooLittlePower]: "power",
};

function tagErrorOf(status: number, target: Target): TagError {
  // There is no status for a wrong access password.
  const refused = status === Status.TagError && target.accessPassword !== 0;
  const unsure = refused || status === Status.WriteFailed || status === Status.KillFailed;
  const detail = `status ${codeOf(status, 4)}${unsure ? ", which a weak signal can also cause" : ""}`;
  return new TagError(refused ? "password" : (FAILURES[status] ?? "other"), target, detail);
}

/** The tags that the module's own EPC filter lets through. */
async function search(module: Module, hex: string): Promise<Sighting[]> {
  const what = "look for the tag";
  await command(module, "clear its tag buffer", requests.clearTags());
  const answer = await module.ask(what, question(requests.inventory(SEARCH_MS, requests.byEpc(hex))));
  if (answer.status === Status.NoTag) return [];
  const summary = dataOf(what, answer);
  let left = summary.length >= 7 ? summary.readUInt32BE(3) : 0;

  const found: Sighting[] = [];
  for (let fetches = 0; left > 0 && fetches < MOST_FETCHES; fetches++) {
    const records = await module.ask(what, question(requests.fetchTags()));
    left -= dataOf(what, records)[3] ?? left;
    readTags(records, { sighting: (sighting) => found.push(sighting), noise: () => {} });
  }
  return found;
}

export function mercuryAccess(module: Module, settings: MercurySettings): TagAccess {
  return tagAccess(module, LIMITS, async (target): Promise<FoundTag> => {
    const { hex, accessPassword: password, antenna } = target;
    await configure(module, settings);
    await useAntennas(module, antenna === undefined ? settings.antennas : [antenna]);
    const found = await search(module, hex);
    const { pc, antenna: port = 1 } = found.find((sighting) => sighting.hex === hex) ?? {};
    if (pc === undefined) throw new TagError("no-tag", target);
    await command(module, `use antenna ${port}`, requests.setAntenna(port));

    // The plain filter is the one that captures prove, so it gives way only where it lets a longer EPC through.
    const alone = found.every((sighting) => sighting.hex === hex);
    const tag = alone ? requests.byEpc(hex) : requests.byPcAndEpc(exactMask({ pc, hex }));

    async function run(what: string, request: Buffer): Promise<Buffer> {
      const answer = await module.ask(what, question(request));
      if (answer.status >> 8 === Status.NoTag >> 8) throw tagErrorOf(answer.status, target);
      return dataOf(what, answer);
    }

    return {
      async read(bank, offset, words) {
        const data = await run("read the tag", requests.read(tag, password, bank, offset, words));
        return data.subarray(BEFORE_READ_DATA);
      },
      write: (bank, offset, data) => run("write the tag", requests.write(tag, password, bank, offset, data)),
      lock: (locks) => run("lock the tag", requests.lock(tag, password, lockPayload(locks))),
      kill: (killPassword) => run("kill the tag", requests.kill(tag, killPassword)),
    };
  });
}
