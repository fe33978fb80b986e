import type { Cancel } from "../clock.ts";
import type { ReaderSession, SessionContext } from "../reader.ts";
import type { Exchange } from "./exchange.ts";

export interface Stream {
  /** Sets the module up, whatever it has forgotten, and starts its inventory. */
  begin(): Promise<void>;
  end(): Promise<void>;
  /** Asks something of a module that is not streaming. */
  ping(): Promise<unknown>;
  /** A module that streams is never quiet for this long, even over an empty field. */
  quietMs: number;
}

/** Keeps a module streaming. One that falls quiet has rebooted or run out of rounds, and is started again. */
export function keepStreaming<Reply>(
  { clock, sink }: SessionContext,
  exchange: Exchange<Reply>,
  { begin, end, ping, quietMs }: Stream,
): Required<Pick<ReaderSession, "start" | "stop" | "probe">> {
  let streaming = false;
  let cancelWatch: Cancel | undefined;

  function watch(): void {
    const left = (exchange.lastFrameAt ?? 0) + quietMs - clock.now();
    if (left > 0) cancelWatch = clock.after(Math.ceil(left), watch);
    else probe().catch((error) => sink.fail(error));
  }

  async function start(): Promise<void> {
    if (streaming) return;
    await begin();
    streaming = true;
    cancelWatch = clock.after(quietMs, watch);
  }

  async function stop(): Promise<void> {
    if (!streaming) return;
    streaming = false;
    cancelWatch?.();
    await end();
  }

  function probe(): Promise<void> {
    return exchange.inTurn(async () => {
      if (!streaming) return void (await ping());
      await stop();
      await start();
    });
  }

  return { start: () => exchange.inTurn(start), stop: () => exchange.inTurn(stop), probe };
}
