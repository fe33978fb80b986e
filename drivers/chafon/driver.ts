import type { Cancel } from "../clock.ts";
import type { ReaderDriver, Sighting } from "../reader.ts";
import { codeOf } from "../uhf/bytes.ts";
import { Exchange } from "../uhf/exchange.ts";
import { chafonAccess } from "./access.ts";
import { endedWell, refusal } from "./device.ts";
import { CHAFON } from "./frames.ts";
import { Command, explain, Status } from "./protocol.ts";
import * as requests from "./requests.ts";
import { type ChafonSettings, configure, greet } from "./setup.ts";
import { tagsOf, UNREADABLE_TAGS } from "./tags.ts";

/** Keeps a reader that answers at once from taking a whole core. */
const PAUSE_MS = 10;
/** One damaged request or answer costs a round, not the connection. */
const MOST_FAILED_ROUNDS = 1;

/** For Chafon's readers and their many relatives. It asks for one round after another. */
export const chafonDriver: ReaderDriver<ChafonSettings> = async (context, settings) => {
  const { sink, clock } = context;
  let reading = false;
  let failedRounds = 0;
  let cancelPause: Cancel | undefined;

  function report(tags?: Sighting[]): void {
    if (!tags) sink.noise(UNREADABLE_TAGS);
    for (const tag of tags ?? []) sink.sighting(tag);
  }

  // One model answers with an empty list, and pushes the tag afterwards.
  const exchange = new Exchange(context, CHAFON, (reply) => {
    if (reading && reply.command === Command.Pushed) report(tagsOf(reply));
  });
  const [device, info] = await greet(exchange, settings);
  await configure(device, info, settings);

  async function round(): Promise<void> {
    if (!reading) return;
    const status = await device.round(settings.session, report);
    if (status !== undefined && endedWell(status)) {
      failedRounds = 0;
      sink.heartbeat();
    } else if (status === Status.AntennaFault) {
      exchange.complain(`The Chafon reader cannot read: ${explain(status)}.`);
    } else if (++failedRounds > MOST_FAILED_ROUNDS) {
      throw status === undefined ? exchange.unanswered("read tags") : refusal("read tags", status);
    }
    cancelPause?.();
    cancelPause = clock.after(PAUSE_MS, poll);
  }

  function poll(): void {
    exchange.inTurn(round).catch((error) => sink.fail(error));
  }

  return {
    identity: {
      maker: "Chafon",
      model: `UHFReader${device.dialect} type ${codeOf(info.type)}`,
      firmware: info.firmware,
    },
    async start() {
      if (reading) return;
      reading = true;
      poll();
    },
    async stop() {
      reading = false;
      await exchange.inTurn(async () => cancelPause?.());
    },
    probe: () => exchange.inTurn(async () => void (await device.command("describe itself", requests.info()))),
    access: chafonAccess(device),
  };
};
