import type { ReaderDriver } from "../reader.ts";
import { Exchange } from "../uhf/exchange.ts";
import { keepStreaming } from "../uhf/stream.ts";
import { m100Access } from "./access.ts";
import { type Frame, isTag, M100, sightingOf } from "./frames.ts";
import { failureOf } from "./module.ts";
import { explain, Failure, SelectMode } from "./protocol.ts";
import * as requests from "./requests.ts";
import { configure, greet, identify, type M100Settings } from "./setup.ts";

/** Even an empty round is reported, and takes some tens of milliseconds. */
const QUIET_MS = 500;

/** For modules with MagicRF's M100 or QM100 chip: YRM100, JRD-100, M5Stack's UHF unit, R200. */
export const m100Driver: ReaderDriver<M100Settings> = async (context, settings) => {
  const { link, sink } = context;
  let listening = false;

  function unasked(frame: Frame): void {
    if (!listening) return;
    const failure = failureOf(frame);
    if (failure === Failure.NoTag) sink.heartbeat();
    else if (failure !== undefined) exchange.complain(`The M100 reader cannot read: ${explain(failure)}.`);
    else if (isTag(frame)) {
      const sighting = sightingOf(frame);
      if (sighting) sink.sighting(sighting);
      else sink.noise("a tag has no EPC");
    }
  }

  const exchange: Exchange<Frame> = new Exchange(context, M100, unasked);
  const module = await greet(exchange, settings);
  const identity = await identify(module);

  const stream = keepStreaming(context, exchange, {
    quietMs: QUIET_MS,
    async begin() {
      await configure(module, settings);
      await module.set("read all tags", requests.selectMode(SelectMode.Never));
      listening = true;
      link.write(module.question(requests.stream()).request);
    },
    async end() {
      // A module that is just booting or waking misses the first one.
      const stopped = await exchange.attempt(module.question(requests.stop(), QUIET_MS));
      if (!stopped) await module.ask("stop reading", requests.stop());
      listening = false;
    },
    ping: () => module.get("tell its region", requests.getRegion()),
  });
  return { identity, ...stream, access: m100Access(module, settings) };
};
