import { type AnyActorRef, assign, fromPromise, setup } from "xstate";
import { messageOf } from "../../drivers/errors.ts";
import { describeAddress } from "../../drivers/link/address.ts";
import type { ReaderDriver } from "../../drivers/reader.ts";
import { backoffDelay } from "../kit/backoff.ts";
import type { ActorInput } from "../kit/define-actor.ts";
import type { DrainEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { Connection, type ConnectionEvent } from "./connection.ts";
import type { ReaderSettings } from "./settings.ts";
import { Status } from "./status.ts";

interface Context {
  host: Host;
  settings: ReaderSettings;
  status: Status;
  connection: Connection;
  /** Attempts in a row that came to nothing. */
  failures: number;
}

/** A connection that lasted this long, or brought a read, starts the back-off afresh. */
const STEADY_MS = 10_000;
/** Within the five seconds that a drain may take. */
const LEAVE_MS = 3000;

function newConnection({ host, settings }: ActorInput<ReaderSettings>, self: AnyActorRef): Connection {
  return new Connection(host, settings, (event) => self.send(event));
}

function silenceLeft({ host, settings, connection }: Context): number {
  return connection.signs.lastHeard + settings.silentAfter - host.clock.now();
}

/** The transition of every wait that ends badly. */
function giveUp<Args>(cause: (args: Args) => string) {
  return {
    target: "waiting",
    actions: { type: "drop", params: (args: Args) => ({ cause: cause(args) }) },
  } as const;
}

const onError = giveUp(({ event }: { event: { error: unknown } }) => messageOf(event.error));
const lost = giveUp(({ event }: { event: { cause: string } }) => event.cause);

function overdue(problem: string) {
  return giveUp(
    ({ context: { settings } }: { context: Context }) =>
      `${describeAddress(settings.at)} ${problem} within ${settings.timeout} ms. ` +
      (settings.at.kind === "serial"
        ? "Check its power, the baud rate and the reader type."
        : "Check its power, the network and the reader type."),
  );
}

const connection = ({ context }: { context: Context }): Connection => context.connection;

/** The one machine behind every reader. An absent device is one of its states, never a crash. */
export function readerMachine(driver: ReaderDriver<ReaderSettings>) {
  return setup({
    types: {
      input: {} as ActorInput<ReaderSettings>,
      context: {} as Context,
      events: {} as ConnectionEvent | DrainEvent,
    },
    actors: {
      connect: fromPromise<void, Connection>(({ input }) => input.connect()),
      configure: fromPromise<void, Connection>(({ input }) => input.configure(driver)),
      probe: fromPromise<void, Connection>(async ({ input }) => input.session?.probe?.()),
      leave: fromPromise<void, Connection>(async ({ input }) => {
        await input.session?.stop();
        await input.session?.leave?.();
      }),
    },
    actions: {
      renew: assign({ connection: ({ context, self }) => newConnection(context, self) }),
      startReading: ({ context: { host, connection, status } }) => {
        connection.signs.startReading(host.clock.now());
        connection.settle();
        host.count("connects");
        status.online(connection.session?.identity);
      },
      stopReading: ({ context: { connection } }) => {
        connection.signs.stopReading();
        connection.settle();
      },
      drop: ({ context: { connection, status } }, { cause }: { cause: string }) => {
        connection.signs.stopReading();
        connection.settle();
        connection.close();
        status.offline(cause);
      },
      finish: ({ context: { connection, status } }) => {
        connection.settle();
        connection.close();
        status.stopped();
      },
      countFailure: assign({
        failures: ({ context: { host, connection, failures } }) => {
          const now = host.clock.now();
          const steady = connection.sightings > 0 || now - (connection.openedAt ?? now) >= STEADY_MS;
          return steady ? 1 : failures + 1;
        },
      }),
      reportNoCaller: ({ context }) => context.status.noCaller(),
      noteAnswer: ({ context }) => context.connection.signs.heard(context.host.clock.now()),
      awaitBytes: ({ context }) => {
        context.connection.awaitsBytes = true;
      },
    },
    guards: {
      listens: ({ context }) => context.settings.at.kind === "listen",
      heardLately: ({ context }) => silenceLeft(context) > 0,
      canProbe: ({ context }) => context.connection.session?.probe !== undefined,
    },
    delays: {
      timeout: ({ context }) => context.settings.timeout,
      silence: ({ context }) => Math.max(Math.ceil(silenceLeft(context)), 1),
      backoff: ({ context: { settings, connection, failures } }) => {
        // A device that dials in sets its own pace, and must find the port open.
        if (settings.at.kind === "listen" && connection.openedAt !== undefined) return 0;
        return backoffDelay(failures, { min: settings.retryMin, max: settings.retryMax });
      },
      leave: LEAVE_MS,
    },
  }).createMachine({
    id: "reader",
    context: ({ input, self }) => ({
      host: input.host,
      settings: input.settings,
      status: new Status(input.host, input.settings.at),
      connection: newConnection(input, self),
      failures: 0,
    }),
    entry: "stopReading",
    on: {
      garbled: { actions: ({ context, event }) => context.status.garbled(event.reason) },
      understood: { actions: ({ context }) => context.status.understood() },
    },
    initial: "connecting",
    states: {
      connecting: {
        invoke: { src: "connect", input: connection, onDone: "configuring", onError },
        after: { timeout: [{ guard: "listens", actions: "reportNoCaller" }, overdue("could not be opened")] },
        on: { drain: "stopped" },
      },
      configuring: {
        invoke: {
          src: "configure",
          input: connection,
          onDone: { target: "reading", actions: "startReading" },
          onError,
        },
        after: { timeout: overdue("is connected, but did not start reading") },
        on: { lost, drain: "leaving" },
      },
      reading: {
        after: {
          silence: [
            { guard: "heardLately", target: "reading", reenter: true },
            { guard: "canProbe", target: "probing" },
            { target: "silent" },
          ],
        },
        on: { lost, drain: "leaving" },
      },
      probing: {
        invoke: {
          src: "probe",
          input: connection,
          onDone: { target: "reading", actions: "noteAnswer" },
          onError,
        },
        after: { timeout: overdue("fell silent, and did not answer a probe") },
        on: { lost, drain: "leaving" },
      },
      // A device that only transmits cannot be asked: it may be dead, or see no tags.
      silent: {
        entry: "awaitBytes",
        on: { heard: "reading", lost, drain: "leaving" },
      },
      waiting: {
        entry: "countFailure",
        after: { backoff: { target: "connecting", actions: "renew" } },
        on: { drain: "stopped" },
      },
      leaving: {
        entry: "stopReading",
        invoke: { src: "leave", input: connection, onDone: "stopped", onError: "stopped" },
        after: { leave: "stopped" },
        on: { lost: "stopped" },
      },
      stopped: { type: "final", entry: "finish" },
    },
  });
}
