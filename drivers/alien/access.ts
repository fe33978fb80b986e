import { ReadpointError } from "../errors.ts";
import { EPC_BIT, exactEpc } from "../exact-epc.ts";
import type { ReaderSink, Sighting } from "../reader.ts";
import { BANKS, type TagAccess, TagError, type TagFailure, type Target } from "../tag-access.ts";
import type { Dialogue } from "./dialogue.ts";
import { errorIn, NO_MASK, spacedHex, valueIn } from "./protocol.ts";
import { readTagList } from "./tag-list.ts";

/** Gen2's Select carries at most 255 bits. */
const LONGEST_MASK_BYTES = 30;
const SEARCHES = 3;

/** The error numbers are not published with the commands, so this goes by the words. */
const FAILURES: [RegExp, TagFailure][] = [
  [/no tag|not found/i, "no-tag"],
  [/overrun/i, "overrun"],
  [/locked/i, "locked"],
  [/power/i, "power"],
  [/password|pwd/i, "password"],
];

/** Lets inventory see every tag again. Also for what a broken connection left behind. */
export async function clearTarget(dialogue: Dialogue): Promise<void> {
  await dialogue.demand(`AcqG2Mask = ${NO_MASK}`);
  await dialogue.ask(passwordCommand(0));
}

export function alienAccess(dialogue: Dialogue, sink: ReaderSink): TagAccess {
  /** Runs a command with the reader narrowed to the target, and gives its reply. */
  async function run(target: Target, command: string): Promise<string> {
    const mask = exactEpc(target).subarray(0, LONGEST_MASK_BYTES);
    const usualAntenna = await dialogue.get("ProgAntenna");
    try {
      await dialogue.demand(
        `AcqG2Mask = ${BANKS.indexOf("epc")}, ${EPC_BIT}, ${mask.length * 8}, ${spacedHex(mask)}`,
      );
      await dialogue.demand(`ProgAntenna = ${(await antennaOf(dialogue, target)) - 1}`);
      if (target.accessPassword !== 0) await dialogue.demand(passwordCommand(target.accessPassword));
      const reply = await dialogue.ask(command);
      const error = errorIn(reply);
      if (!error) return reply;
      throw new TagError(FAILURES.find(([words]) => words.test(error))?.[1] ?? "other", target, error);
    } finally {
      // A mask left in place would hide every other tag. The next connection clears it.
      await restore(usualAntenna).catch((error: Error) => sink.fail(error));
    }
  }

  async function restore(antenna: string | undefined): Promise<void> {
    await clearTarget(dialogue);
    if (antenna) await dialogue.ask(`ProgAntenna = ${antenna}`);
  }

  return {
    async read(target, bank, offset, words) {
      const reply = await run(target, `G2Read = ${BANKS.indexOf(bank)}, ${offset}, ${words}`);
      const data = Buffer.from(valueIn(reply).replaceAll(" ", ""), "hex");
      if (data.length > 0 && data.length >= 2 * words) return data;
      throw new TagError("other", target, `${data.length >> 1} of ${words} words were read`);
    },
    async write(target, bank, offset, data) {
      const reply = await run(target, `G2Write = ${BANKS.indexOf(bank)}, ${offset}, ${spacedHex(data)}`);
      if (!/Success/i.test(reply))
        throw new TagError("other", target, "the reader did not confirm the write");
    },
  };
}

/** Finds the target. A mask matches a longer EPC that begins alike, too, so this makes sure that none is there. */
async function antennaOf(dialogue: Dialogue, target: Target): Promise<number> {
  await dialogue.ask("Clear TagList");
  for (let search = 0; search < SEARCHES; search++) {
    const seen: Sighting[] = [];
    readTagList(await dialogue.demand("get TagList"), { sighting: (tag) => void seen.push(tag), noise() {} });
    const isTarget = ({ hex }: Sighting): boolean => hex === target.hex.toUpperCase();
    const found = seen.find((tag) => isTarget(tag) && (target.antenna ?? tag.antenna) === tag.antenna);
    if (!found) continue;
    const other = seen.find((tag) => !isTarget(tag));
    if (!other) return found.antenna ?? 1;
    throw new ReadpointError(
      "conflict",
      `The reader cannot tell tag ${target.hex} from tag ${other.hex}. Take that one away.`,
    );
  }
  throw new TagError("no-tag", target);
}

function passwordCommand(password: number): string {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(password);
  return `AcqG2AccessPwd = ${spacedHex(bytes)}`;
}
