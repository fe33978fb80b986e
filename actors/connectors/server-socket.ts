import { createServer } from "node:net";
import * as v from "valibot";
import { assign, fromCallback, fromPromise, setup } from "xstate";
import { messageOf, systemCodeOf } from "../../drivers/errors.ts";
import { describeAddress } from "../../drivers/link/address.ts";
import { backoffDelay } from "../kit/backoff.ts";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import { type DrainEvent, EVENT_TYPES, type WireEvent } from "../kit/events.ts";
import { about, integer } from "../kit/settings.ts";
import { formats } from "./formats.ts";
import { Peers } from "./peers.ts";
import { buffer, endpoint, events, format } from "./settings.ts";
import { abandon, linesOf, onEvents, openSpool, type Spool, saveSpool } from "./spool.ts";

const settings = v.strictObject({
  at: about(
    "Where to listen, as listen://HOST:PORT. Whoever can reach it can read the events.",
    endpoint("listen"),
  ),
  format,
  events,
  maxPeers: about("How many peers may be connected at once.", v.optional(integer(1, 256), 16)),
  buffer: buffer(
    "How far a peer may fall behind before it is cut off, and how much waits while there is no peer.",
    "1MiB",
  ),
});

type Settings = v.InferOutput<typeof settings>;

interface Context extends Spool, Pick<Settings, "at" | "maxPeers"> {
  peers: Peers;
  failures: number;
}

type ServerEvent = WireEvent | DrainEvent | { type: "listening" } | { type: "failed"; error: unknown };

const RETRY = { min: 250, max: 10_000 };
const LAST_CHANCE = 2000;

const CAUSES: Record<string, string> = {
  EADDRINUSE: "it is in use. Stop the program that listens there, or choose another port",
  EACCES: "permission is denied. Choose a port above 1023",
  EADDRNOTAVAIL: "it is not an address of this machine. Give one that is, or 0.0.0.0 for all of them",
};

const listener = fromCallback<ServerEvent, Context>(({ input: { host, at, maxPeers, peers }, sendBack }) => {
  const server = createServer(host.guard((socket) => peers.admit(socket)));
  server.maxConnections = maxPeers;
  server.on(
    "drop",
    host.guard(() => host.count("turnedAway")),
  );
  server.on(
    "listening",
    host.guard(() => sendBack({ type: "listening" })),
  );
  server.on(
    "error",
    host.guard((error) => sendBack({ type: "failed", error })),
  );
  server.listen({ host: at.host, port: at.port });
  const close = (): void => {
    host.signal.removeEventListener("abort", close);
    // A host name may still be resolving, and the port would then open after all.
    server.close().once("listening", () => server.close());
  };
  host.signal.addEventListener("abort", close);
  return close;
});

const logic = setup({
  types: {} as { context: Context; events: ServerEvent; input: ActorInput<Settings, string[]> },
  actors: { listener, flush: fromPromise<void, Peers>(({ input }) => input.flush()) },
  delays: { retry: ({ context }) => backoffDelay(context.failures, RETRY) },
  actions: {
    broadcast({ context, event }) {
      const text = "source" in event ? linesOf(context, event) : undefined;
      if (text !== undefined) context.peers.broadcast(text);
    },
    report({ context: { host, at } }, { error }: { error: unknown }) {
      const cause = CAUSES[systemCodeOf(error) ?? ""] ?? messageOf(error);
      host.fault(`Cannot listen on ${describeAddress(at)}: ${cause}.`);
    },
    clearFault: ({ context }) => context.host.fault(undefined),
    close({ context }) {
      context.peers.close();
      abandon(context);
    },
  },
}).createMachine({
  id: "serverSocket",
  context({ input: { settings, host, saved } }) {
    const spool = openSpool({ ...settings, format: formats[settings.format] }, host, saved);
    return { ...settings, ...spool, peers: new Peers(spool), failures: 0 };
  },
  on: { ...onEvents("broadcast"), drain: ".flushing" },
  initial: "open",
  states: {
    open: {
      invoke: { src: "listener", input: ({ context }) => context },
      on: { failed: { target: "backingOff", actions: { type: "report", params: ({ event }) => event } } },
      initial: "binding",
      states: {
        binding: { on: { listening: "listening" } },
        listening: { entry: ["clearFault", assign({ failures: 0 })] },
      },
    },
    backingOff: {
      entry: assign({ failures: ({ context }) => context.failures + 1 }),
      after: { retry: "open" },
    },
    flushing: {
      invoke: { src: "flush", input: ({ context }) => context.peers, onDone: "stopped" },
      after: { [LAST_CHANCE]: "stopped" },
    },
    stopped: { type: "final", entry: "close" },
  },
});

export default defineActor({
  kind: "connector",
  version: 1,
  description: "Listens on a TCP port and writes events, one a line, to every peer that connects.",
  settings,
  consumes: EVENT_TYPES,
  logic,
  save: saveSpool,
});
