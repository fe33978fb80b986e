// The words of the reader's statechart: what it invokes, does, asks and waits for.
import { type AnyActorRef, assign, fromPromise, setup } from "xstate";
import type { ErrorCode } from "../../drivers/errors.ts";
import type { Capability, ReaderDriver } from "../../drivers/reader.ts";
import { backoffDelay } from "../kit/backoff.ts";
import type { ActorInput } from "../kit/define-actor.ts";
import type { DrainEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { Connection, type ConnectionEvent } from "./connection.ts";
import { Recorder } from "./recorder.ts";
import { Requests } from "./requests/requests.ts";
import type { ReaderSettings } from "./settings.ts";
import { Status } from "./status.ts";

export interface Context {
  host: Host;
  settings: ReaderSettings;
  driver: ReaderDriver<ReaderSettings>;
  status: Status;
  requests: Requests;
  recorder: Recorder | undefined;
  connection: Connection;
  /** Attempts in a row that came to nothing. */
  failures: number;
}

/** A connection that lasted this long, or brought a read, starts the back-off afresh. */
const STEADY_MS = 10_000;
/** Together within the five seconds that a drain may take. */
const FINISH_MS = 1500;
const LEAVE_MS = 3000;

export function firstContext(
  { host, settings }: ActorInput<ReaderSettings>,
  self: AnyActorRef,
  driver: ReaderDriver<ReaderSettings>,
  can: readonly Capability[],
): Context {
  const requests = new Requests(host, settings, can, () => self.send({ type: "asked" }));
  const recorder = settings.record && new Recorder(host, settings.record);
  const lasting = { host, settings, driver, status: new Status(host, settings.at), requests, recorder };
  return { ...lasting, connection: newConnection(lasting, self), failures: 0 };
}

function newConnection(
  { host, settings, requests, recorder }: Omit<Context, "connection" | "failures">,
  self: AnyActorRef,
): Connection {
  return new Connection(host, settings, (event) => self.send(event), requests.note, recorder);
}

function silenceLeft({ host, settings, connection }: Context): number {
  return connection.signs.lastHeard + settings.silentAfter - host.clock.now();
}

function shouldRead({ requests }: Context): boolean {
  return requests.wantsReading && !requests.queue.next?.pauses;
}

function step(run: (context: Context) => Promise<void> | undefined) {
  return fromPromise<void, Context>(async ({ input }) => run(input));
}

function stopCovering({ connection, requests }: Context): void {
  connection.signs.stopReading();
  connection.settle();
  requests.scans.pause();
}

export const readerSetup = setup({
  types: {
    input: {} as ActorInput<ReaderSettings>,
    context: {} as Context,
    events: {} as ConnectionEvent | DrainEvent | { type: "asked" },
  },
  actors: {
    connect: step(({ connection }) => connection.connect()),
    configure: step(async ({ connection, driver, requests }) => {
      connection.muted = !requests.wantsReading;
      await connection.configure(driver);
      if (requests.wantsReading) await connection.startInventory();
    }),
    startInventory: step(({ connection }) => connection.startInventory()),
    stopInventory: step(({ connection }) => connection.stopInventory()),
    operate: step(({ connection: { session }, requests }) => session && requests.queue.runNext(session)),
    finishOperation: step(({ requests }) => requests.queue.current),
    probe: step(({ connection }) => connection.session?.probe?.()),
    leave: step(async ({ connection }) => {
      await connection.stopInventory();
      await connection.session?.leave?.();
    }),
  },
  actions: {
    answerCalls: ({ context }) => context.requests.answerCalls(),
    renew: assign({ connection: ({ context, self }) => newConnection(context, self) }),
    takeRequests: ({ context: { host, connection, requests } }) => {
      host.count("connects");
      requests.open(connection);
    },
    refuseRequests: ({ context }) => context.requests.close("unavailable", "The reader is being stopped."),
    startCovering: ({ context: { host, connection, requests } }) => {
      if (!connection.inventoryOn) return;
      connection.signs.startReading(host.clock.now());
      connection.settle();
      requests.scans.resume();
    },
    stopCovering: ({ context }) => stopCovering(context),
    muteIfStopped: ({ context: { connection, requests } }) => {
      connection.muted = !connection.inventoryOn && !requests.wantsReading;
    },
    announce: ({ context: { connection, status } }) =>
      status.online(connection.inventoryOn, connection.session?.identity),
    drop: ({ context }, { cause, code }: { cause: string; code: ErrorCode }) => {
      stopCovering(context);
      context.requests.close(code, cause);
      context.connection.close();
      context.status.offline(cause);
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
    mustPause: ({ context }) => context.connection.inventoryOn && !shouldRead(context),
    mustResume: ({ context }) => !context.connection.inventoryOn && shouldRead(context),
    hasWork: ({ context }) => context.requests.queue.size > 0,
    inventoryOn: ({ context }) => context.connection.inventoryOn,
  },
  delays: {
    timeout: ({ context }) => context.settings.timeout,
    silence: ({ context }) => Math.max(Math.ceil(silenceLeft(context)), 1),
    backoff: ({ context: { settings, connection, failures } }) => {
      // A device that dials in sets its own pace, and must find the port open.
      if (settings.at.kind === "listen" && connection.openedAt !== undefined) return 0;
      return backoffDelay(failures, { min: settings.retryMin, max: settings.retryMax });
    },
    finish: FINISH_MS,
    leave: LEAVE_MS,
  },
});
