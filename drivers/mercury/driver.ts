import { ReadpointError } from "../errors.ts";
import type { ReaderDriver } from "../reader.ts";
import { Exchange } from "../uhf/exchange.ts";
import { keepStreaming } from "../uhf/stream.ts";
import { mercuryAccess } from "./access.ts";
import { command, dataOf, type Module, starting, stopping } from "./commands.ts";
import { MERCURY, type Reply } from "./frames.ts";
import { explain, Op, Status } from "./protocol.ts";
import { readTags } from "./records.ts";
import * as requests from "./requests.ts";
import { configure, greet, type MercurySettings, useAntennas } from "./setup.ts";

/** Three missed keepalives. */
const QUIET_MS = 3500;

/** For ThingMagic's M6e and M7e modules. */
export const mercuryDriver: ReaderDriver<MercurySettings> = async (context, settings) => {
  const { sink } = context;
  let greeted = false;
  let listening = false;

  function unasked(reply: Reply): void {
    const { op, status } = reply;
    if (greeted && (op === Op.Version || op === Op.Boot)) {
      const message =
        "The Mercury reader has rebooted. If it does so often, give it a stronger power supply.";
      sink.fail(new ReadpointError("device", message));
    }
    if (!listening || op !== Op.Inventory) return;
    if (status === Status.Ok) readTags(reply, sink);
    else if (status === Status.NoTag) sink.heartbeat();
    else module.complain(`The Mercury reader cannot read: ${explain(status)}.`);
  }

  const module: Module = new Exchange(context, MERCURY, unasked);
  const identity = await greet(module);
  greeted = true;

  const stream = keepStreaming(context, module, {
    quietMs: QUIET_MS,
    async begin() {
      await configure(module, settings);
      await useAntennas(module, settings.antennas);
      await command(module, "report every read", requests.reportDuplicates());
      listening = true;
      dataOf("start reading", await module.ask("start reading", starting()));
    },
    async end() {
      await module.ask("stop reading", stopping());
      listening = false;
    },
    ping: () => command(module, "name its program", requests.program()),
  });
  return { identity, ...stream, access: mercuryAccess(module, settings) };
};
