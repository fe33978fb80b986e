import { assign, fromCallback, setup } from "xstate";
import type { DestinationRule } from "../../drivers/destinations.ts";
import { messageOf } from "../../drivers/errors.ts";
import { describeAddress } from "../../drivers/link/address.ts";
import { dial } from "../connectors/tcp.ts";
import { backoffDelay } from "../kit/backoff.ts";
import { type Armed, defineTrigger, fire, type SettingsOf, SOURCE_BACKOFF, sourceFault } from "./firing.ts";
import { MessageCounter } from "./messages.ts";

type Input = Armed<SettingsOf<"tcp"> & { rule?: DestinationRule }>;
type News = { type: "connected" | "message" | "closed" } | { type: "failed"; cause: string };

const PATIENCE = 10_000;
const MOST_A_SECOND = 100;

const connection = fromCallback<News, Input>(({ input: { host, settings }, sendBack }) => {
  const socket = dial(settings, host.signal, settings.rule);
  const messages = new MessageCounter();
  const tell = host.guard(sendBack);
  const fail = (error: unknown): void => tell({ type: "failed", cause: messageOf(error) });
  let second = { began: -Infinity, firings: 0 };

  function pass(count: number): void {
    if (host.clock.now() - second.began >= 1000) second = { began: host.clock.now(), firings: 0 };
    const passed = Math.min(count, MOST_A_SECOND - second.firings);
    second.firings += passed;
    for (let sent = 0; sent < passed; sent++) tell({ type: "message" });
    if (passed === count) return;
    host.count("firingsDropped", count - passed);
    // Counting a flood at full speed would starve the readers.
    socket.pause();
    host.clock.after(1000, () => socket.resume());
  }

  socket.on("connect", () => tell({ type: "connected" })).on("error", fail);
  socket.on("data", (chunk: Buffer) => {
    try {
      pass(messages.push(chunk));
    } catch (error) {
      fail(error);
    }
  });
  socket.on("end", () => {
    pass(messages.end());
    tell({ type: "closed" });
  });
  return () => socket.destroy();
});

const logic = setup({
  types: {} as { input: Input; context: Input & { failures: number }; events: News },
  actors: { connection },
  delays: { retry: ({ context }) => backoffDelay(context.failures, SOURCE_BACKOFF) },
  actions: {
    fire: ({ context }) => fire(context),
    reportFailure: ({ context: { host, settings }, event }) => {
      const cause = event.type === "failed" ? event.cause : "it does not answer. Check the address.";
      sourceFault(host, describeAddress({ ...settings, kind: "tcp" }), cause);
    },
    clearFault: ({ context }) => context.host.fault(undefined),
  },
}).createMachine({
  id: "tcp-trigger",
  context: ({ input }) => ({ ...input, failures: 0 }),
  initial: "open",
  states: {
    open: {
      invoke: { src: "connection", input: ({ context }) => context },
      on: { message: { actions: "fire" }, closed: "resting", failed: "absent" },
      initial: "connecting",
      states: {
        connecting: { on: { connected: "watching" }, after: { [PATIENCE]: "#tcp-trigger.absent" } },
        watching: { entry: ["clearFault", assign({ failures: 0 })] },
      },
    },
    resting: { after: { retry: "open" } },
    absent: {
      entry: ["reportFailure", assign({ failures: ({ context }) => context.failures + 1 })],
      after: { retry: "open" },
    },
  },
});

export default defineTrigger("Stays connected to a server, and fires on each message from it.", logic);
