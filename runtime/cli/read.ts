import type { Command } from "commander";
import * as v from "valibot";
import type { Read } from "../../actors/kit/events.ts";
import { period } from "../../actors/kit/settings.ts";
import { LONGEST_WAIT_MS, type ReaderStatus } from "../../actors/readers/api/schemas.ts";
import { quote } from "../../drivers/errors.ts";
import { ReaderClient } from "../client/readers.ts";
import { type GatewayFlags, noteOffline, withFleet, withGateway } from "./gateway-flags.ts";
import type { TagFlags } from "./tag-flags.ts";
import { printable } from "./terminal.ts";

interface Options extends GatewayFlags, TagFlags {
  for: string;
  status?: boolean;
  words?: number;
}

export default async function read(
  selector: string | undefined,
  options: Options,
  command: Command,
): Promise<void> {
  const { tag, bank, offset, words, accessPassword, antenna, json } = options;
  const withReader = (work: (reader: ReaderClient) => Promise<void>) =>
    withGateway(options, { kind: "reader", selector }, async (target) =>
      work(await ReaderClient.find(target, selector)),
    );

  if (options.status) {
    await showStatus(selector, options);
  } else if ([tag, bank, offset, words, antenna].some((given) => given !== undefined)) {
    if (tag === undefined || bank === undefined || words === undefined) {
      command.error("error: reading memory needs --tag, --bank and --words");
    }
    await withReader(async (reader) => {
      const data = await reader.readMemory({ tag, bank, offset, words, accessPassword, antenna });
      console.log(json ? JSON.stringify({ data }) : data);
    });
  } else {
    const periodMs = periodOf(options.for, command);
    await withReader(async (reader) => {
      const { tags, truncated } = await reader.scan(periodMs);
      for (const seen of tags) console.log(json ? JSON.stringify(seen) : tagLine(seen));
      if (tags.length === 0) console.error(`${reader.name} saw no tags in ${options.for}.`);
      if (truncated) console.error(`${reader.name} saw more tags than these ${tags.length}.`);
    });
  }
}

/** Where nothing fits, `locate` and `find` say so. */
function showStatus(selector: string | undefined, options: Options): Promise<void> {
  const show = (status: ReaderStatus & { gateway?: string }): void =>
    console.log(options.json ? JSON.stringify(status) : line(status.gateway, statusLine(status)));
  if (options.mqtt !== undefined && options.to === undefined) {
    return withFleet(options, async (fleet) => {
      const [found] = await Promise.all([fleet.search("reader", selector), noteOffline(fleet)]);
      if (found.length === 0) await fleet.locate("reader", selector);
      found.forEach(show);
    });
  }
  return withGateway(options, undefined, async (target) => {
    const found = await ReaderClient.list(target, selector);
    if (found.length === 0) await ReaderClient.find(target, selector);
    found.forEach(show);
  });
}

function periodOf(text: string, command: Command): number {
  const { success, output } = v.safeParse(period, text);
  if (success && output <= LONGEST_WAIT_MS) return output;
  command.error(`error: --for ${quote(text)} is not a duration from 1ms to 60s. Write one like 500ms or 2s.`);
}

function tagLine({ hex, id, antenna, rssi, count }: Read): string {
  return line(hex, id, antenna && `antenna ${antenna}`, rssi !== undefined && `${rssi} dBm`, `${count}x`);
}

function statusLine({ name, type, state, identity = {}, silentMs = 0, can, fault }: ReaderStatus): string {
  const device = [identity.maker, identity.model, identity.firmware].filter(Boolean).join(" ");
  const silence = state === "silent" && `for ${Math.round(silentMs / 1000)} s`;
  return line(name, type, state, silence, device, can.length > 0 && `can ${can.join(",")}`, fault);
}

function line(...parts: unknown[]): string {
  return printable(parts.filter(Boolean).join("  "));
}
