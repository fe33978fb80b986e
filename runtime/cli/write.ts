import type { Command } from "commander";
import { quote } from "../../drivers/errors.ts";
import { LOCK_AREAS, LOCK_STATES, type Locks } from "../../drivers/tag-access.ts";
import { ReaderClient } from "../client/readers.ts";
import { type GatewayFlags, withGateway } from "./gateway-flags.ts";
import type { TagFlags } from "./tag-flags.ts";

interface Options extends GatewayFlags, TagFlags {
  epc?: string;
  scheme?: string;
  filter?: number;
  data?: string;
  lock?: string[];
  kill?: boolean;
  killPassword?: string;
  confirm?: boolean;
}

/** Does its one thing, and returns what to print with and without `--json`. */
type Deed = (reader: ReaderClient) => Promise<[json: object, line: string]>;

export default async function write(
  selector: string | undefined,
  options: Options,
  command: Command,
): Promise<void> {
  const deed = deedOf(options, command);
  await withGateway(options, { kind: "reader", selector }, async (target) => {
    const [json, line] = await deed(await ReaderClient.find(target, selector));
    console.log(options.json ? JSON.stringify(json) : line);
  });
}

function deedOf(options: Options, command: Command): Deed {
  const { tag, accessPassword, antenna, epc, scheme, filter, bank, offset = 0, data } = options;
  const { lock, kill, killPassword, confirm } = options;
  if (tag === undefined)
    command.error("error: name the tag with --tag. `readpoint read` lists those in view.");
  const target = { tag, accessPassword, antenna };

  if (epc !== undefined) {
    return async (reader) => {
      const written = await reader.writeEpc({ ...target, epc, scheme, filter });
      return [written, `Wrote ${written.hex} (${written.id}), and read it back.`];
    };
  }
  if (data !== undefined) {
    if (bank === undefined) command.error("error: --data needs --bank");
    return async (reader) => {
      await reader.writeMemory({ ...target, bank, offset, data });
      return [{ tag, bank, offset }, `Wrote to the ${bank} bank of ${tag}, from word ${offset}.`];
    };
  }
  if (lock) {
    const locks = locksOf(lock, command);
    return async (reader) => {
      await reader.lock({ ...target, locks, confirm });
      return [{ tag, locks }, `Set ${lock.join(", ")} on ${tag}.`];
    };
  }
  if (!kill) command.error("error: say what to do, with --epc, --data, --lock or --kill");
  if (killPassword === undefined) command.error("error: --kill needs --kill-password");
  return async (reader) => {
    await reader.kill({ ...target, killPassword, confirm });
    return [{ tag, killed: true }, `Killed ${tag}.`];
  };
}

function locksOf(pairs: string[], command: Command): Locks {
  const locks: Locks = {};
  for (const pair of pairs) {
    const [, left, right] = /^(\w+)=(\w+)$/.exec(pair.trim().toLowerCase().replaceAll("-", "")) ?? [];
    const area = LOCK_AREAS.find((name) => name.toLowerCase() === left);
    const state = LOCK_STATES.find((name) => name === right);
    if (!area || !state) {
      command.error(
        `error: --lock ${quote(pair)} is not AREA=STATE. Areas: ${LOCK_AREAS.join(", ")}. States: ${LOCK_STATES.join(", ")}.`,
      );
    }
    if (locks[area]) command.error(`error: --lock names ${area} twice`);
    locks[area] = state;
  }
  return locks;
}
