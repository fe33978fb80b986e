import * as v from "valibot";
import { assign, fromCallback, raise, sendTo, setup } from "xstate";
import { describeAddress } from "../../drivers/link/address.ts";
import { backoffDelay } from "../kit/backoff.ts";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import { type DrainEvent, EVENT_TYPES, type WireEvent } from "../kit/events.ts";
import { about } from "../kit/settings.ts";
import { explain } from "./courier.ts";
import { formats } from "./formats.ts";
import { buffer, endpoint, events, format, retryWithin } from "./settings.ts";
import { abandon, onEvents, openSpool, type Spool, saveSpool, spool } from "./spool.ts";
import { dial } from "./tcp.ts";

const settings = v.strictObject({
  at: about("The receiver, as tcp://HOST:PORT.", endpoint("tcp")),
  format,
  events,
  buffer: buffer(
    "How much waits in memory while the receiver is slow or away. Further events are dropped and counted.",
    "8MiB",
  ),
  retryWithin,
});

type Settings = v.InferOutput<typeof settings>;

interface Context extends Spool, Pick<Settings, "at" | "retryWithin"> {
  receiver: string;
  failures: number;
  draining: boolean;
}

type SocketEvent =
  WireEvent | DrainEvent | { type: "connected" | "written" | "timeUp" } | { type: "lost"; reason: string };

const FIRST_RETRY = 250;
const PATIENCE = 10_000;
const LAST_CHANCE = 2000;
const WRITE_BYTES = 64 * 1024;

/** Holds one connection, and writes the oldest of the backlog on each `write`. */
const connection = fromCallback<{ type: "write" }, Context>(({ input, sendBack, receive }) => {
  const { host, at, receiver, backlog, format } = input;
  const socket = dial(at, host.signal);
  const lose = host.guard((reason: string) => sendBack({ type: "lost", reason }));
  socket.on("error", (error) => lose(explain(error, receiver)));
  socket.on("end", () => lose(`${receiver} closed the connection.`));
  socket.on(
    "connect",
    host.guard(() => {
      if (format.header) socket.write(format.header);
      sendBack({ type: "connected" });
    }),
  );
  receive(() => {
    const bytes = backlog.head(WRITE_BYTES);
    const settle = (error?: Error | null): void => {
      if (error || socket.destroyed) return;
      backlog.remove(bytes.length);
      // A write that succeeds at once calls back before other I/O, which a long backlog would then hold up.
      setImmediate(host.guard(() => socket.destroyed || sendBack({ type: "written" })));
    };
    socket.write(bytes, host.guard(settle));
  });
  return () => socket.destroy();
});

const logic = setup({
  types: {} as { context: Context; events: SocketEvent; input: ActorInput<Settings, string[]> },
  actors: { connection },
  guards: {
    waiting: ({ context }) => context.backlog.bytes > 0,
    draining: ({ context }) => context.draining,
  },
  delays: {
    retry: ({ context }) => backoffDelay(context.failures, { min: FIRST_RETRY, max: context.retryWithin }),
  },
  actions: {
    enqueue: ({ context, event }) => "source" in event && spool(context, event),
    write: sendTo("connection", { type: "write" }),
    reportLoss: ({ context, event }) => event.type === "lost" && context.host.fault(event.reason),
    reportSilence: ({ context }) =>
      context.host.fault(`${context.receiver} does not answer. Check the address.`),
    reportStall: ({ context }) => context.host.fault(`${context.receiver} has stopped reading.`),
    clearFault: ({ context }) => context.host.fault(undefined),
    abandon: ({ context }) => abandon(context),
  },
}).createMachine({
  id: "socket",
  context: ({ input: { settings, host, saved } }) => ({
    ...settings,
    ...openSpool({ ...settings, format: formats[settings.format] }, host, saved),
    receiver: describeAddress(settings.at),
    failures: 0,
    draining: false,
  }),
  on: {
    ...onEvents("enqueue"),
    drain: { actions: [assign({ draining: true }), raise({ type: "timeUp" }, { delay: LAST_CHANCE })] },
    timeUp: ".stopped",
  },
  initial: "online",
  states: {
    online: {
      invoke: { id: "connection", src: "connection", input: ({ context }) => context },
      on: { lost: { target: "backingOff", actions: "reportLoss" } },
      initial: "connecting",
      states: {
        connecting: {
          always: {
            guard: ({ context }) => context.draining && !context.backlog.bytes,
            target: "#socket.stopped",
          },
          on: { connected: { target: "idle", actions: "clearFault" } },
          after: { [PATIENCE]: { target: "#socket.backingOff", actions: "reportSilence" } },
        },
        idle: {
          always: [
            { guard: "waiting", target: "writing" },
            { guard: "draining", target: "#socket.stopped" },
          ],
        },
        writing: {
          entry: "write",
          on: { written: { target: "idle", actions: ["clearFault", assign({ failures: 0 })] } },
          // Hanging up would lose what the system has already taken.
          after: { [PATIENCE]: { actions: "reportStall" } },
        },
      },
    },
    backingOff: {
      entry: assign({ failures: ({ context }) => context.failures + 1 }),
      always: { guard: "draining", target: "stopped" },
      after: { retry: "online" },
    },
    stopped: { type: "final", entry: "abandon" },
  },
});

export default defineActor({
  kind: "connector",
  version: 1,
  description: "Connects to a TCP port and writes events to it, one a line.",
  settings,
  consumes: EVENT_TYPES,
  logic,
  save: saveSpool,
});
