import { ReadpointError } from "../errors.ts";
import { BANKS, type Bank, type Locks, type TagAccess, type Target } from "../tag-access.ts";
import type { Exchange } from "./exchange.ts";

/** The commands for one tag that was found and singled out. Banks go by their Gen2 numbers. */
export interface FoundTag {
  read(bank: number, offset: number, words: number): Promise<Buffer>;
  write(bank: number, offset: number, data: Buffer): Promise<unknown>;
  lock(locks: Locks): Promise<unknown>;
  kill(killPassword: number): Promise<unknown>;
}

export interface AccessLimits {
  /** The longest EPC that the device can single out. */
  epcWords: number;
  /** How far into a bank its commands reach. */
  bankWords: number;
  wordsPerCommand: number;
}

/** Tag access for a device that moves only so many words with each command. */
export function tagAccess<Reply>(
  exchange: Exchange<Reply>,
  { epcWords, bankWords, wordsPerCommand }: AccessLimits,
  find: (target: Target) => Promise<FoundTag>,
): Required<TagAccess> {
  async function withTag<Result>(target: Target, work: (tag: FoundTag) => Promise<Result>): Promise<Result> {
    const hex = target.hex.toUpperCase();
    // An empty mask would match every tag.
    if (!/^([0-9A-F]{4})+$/.test(hex) || hex.length / 4 > epcWords) {
      const limit = `This reader singles out EPCs of 1 to ${epcWords} whole 16-bit words`;
      throw new ReadpointError("unsupported", `${limit}, and "${hex}" is not one.`);
    }
    return exchange.inTurn(async () => work(await find({ ...target, hex })));
  }

  function checkReach(bank: Bank, end: number): void {
    if (end <= bankWords) return;
    const limit = `This reader reaches only the first ${bankWords} words of the ${bank} bank`;
    throw new ReadpointError("unsupported", `${limit}, not ${end}. Use a lower offset or fewer words.`);
  }

  return {
    async read(target, bank, offset, words) {
      checkReach(bank, offset + words);
      return withTag(target, async (tag) => {
        const parts: Buffer[] = [];
        for (let done = 0; done < words; done += wordsPerCommand) {
          const count = Math.min(wordsPerCommand, words - done);
          const part = await tag.read(BANKS.indexOf(bank), offset + done, count);
          if (part.length !== count * 2) {
            throw new ReadpointError(
              "device",
              `The reader sent ${part.length} bytes for ${count} words. Try again.`,
            );
          }
          parts.push(part);
        }
        return Buffer.concat(parts);
      });
    },
    async write(target, bank, offset, data) {
      const words = data.length / 2;
      checkReach(bank, offset + words);
      // With half of a new EPC, the tag would no longer answer to the old one.
      const step = bank === "epc" ? Math.max(wordsPerCommand, 32) : wordsPerCommand;
      return withTag(target, async (tag) => {
        for (let done = 0; done < words; done += step) {
          await tag.write(BANKS.indexOf(bank), offset + done, data.subarray(done * 2, (done + step) * 2));
        }
      });
    },
    lock: (target, locks) => withTag(target, async (tag) => void (await tag.lock(locks))),
    kill: (target, killPassword) => withTag(target, async (tag) => void (await tag.kill(killPassword))),
  };
}

export function checkAntenna({ antenna }: Target, ports: number): void {
  if (antenna === undefined || antenna <= ports) return;
  throw new ReadpointError("invalid", `This reader has no antenna ${antenna}. Its last is ${ports}.`);
}
