import { assign, fromPromise, raise, sendTo, setup } from "xstate";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import { describeAddress } from "../../drivers/link/address.ts";
import { GREETING } from "../../drivers/zpl/commands.ts";
import type { Condition } from "../../drivers/zpl/condition.ts";
import { backoffDelay } from "../kit/backoff.ts";
import type { ActorInput } from "../kit/define-actor.ts";
import type { DrainEvent } from "../kit/events.ts";
import { borrowerMachine } from "./borrower.ts";
import { Connection, type ConnectionEvent } from "./connection.ts";
import { openDesk } from "./desk.ts";
import { Jobs } from "./jobs.ts";
import { Labels } from "./labels.ts";
import { pollerMachine } from "./poller.ts";
import { type Prepared, Press, type Shop } from "./press.ts";
import { ledgerSource } from "./serial-source.ts";
import type { PrinterSettings } from "./settings.ts";
import { Status } from "./status.ts";

interface Context extends Shop {
  press: Press;
  status: Status;
  connection: Connection;
  /** The printer's latest word. */
  condition: Condition;
  /** Connections in a row that brought no answer. */
  failures: number;
}

/** `decide` follows each new condition. */
type PrinterEvent = ConnectionEvent | DrainEvent | { type: "queued" | "unanswered" | "decide" };

/** Within the five seconds that a drain may take. */
const LEAVE_MS = 4000;

function newContext({ host, settings }: ActorInput<PrinterSettings>): Context {
  const jobs = new Jobs(host, settings.keepJobs);
  const shop = { host, settings, jobs, labels: new Labels(settings, host), serials: ledgerSource(host) };
  return {
    ...shop,
    press: new Press(shop),
    status: new Status(host, settings.at),
    connection: new Connection(host, settings.at),
    condition: { state: "busy", drained: false },
    failures: 0,
  };
}

/** The transition of every connection that ends badly. */
function giveUp<Args>(cause: (args: Args) => string) {
  return { target: "#printer.offline", actions: { type: "drop", params: cause } } as const;
}

function when<State extends Condition["state"]>(state: State) {
  return { guard: { type: "says", params: state }, target: `.${state}` } as const;
}

/** A label is sent only to a printer that has just said it is ready, and only after the disk knows of it. */
export const printerMachine = setup({
  types: {} as { context: Context; input: ActorInput<PrinterSettings>; events: PrinterEvent },
  actors: {
    connect: fromPromise<void, Connection>(({ input }) => input.open()),
    mark: fromPromise<Prepared, Press>(({ input }) => input.prepare()),
    poller: pollerMachine,
    borrower: borrowerMachine,
  },
  actions: {
    open({ context, self }) {
      context.press.recover();
      openDesk(context, context.status, () => self.send({ type: "queued" }));
    },
    greet({ context: { host, connection }, self }) {
      host.count("connects");
      connection.listen((event) => self.send(event));
      connection.send(GREETING);
    },
    decideAgain: ({ self }) => self.send({ type: "decide" }),
    ask: sendTo("poller", { type: "ask" }),
    send({ context: { press, connection } }, { hex, format }: Prepared) {
      press.sent(hex);
      connection.send(format);
    },
    conclude: ({ context }) => context.press.finish(),
    abandon: ({ context }, cause: string) => context.press.finish(cause),
    drop({ context: { press, connection, status } }, cause: string) {
      connection.close();
      status.offline(cause);
      press.finish("The connection broke while printing it.");
    },
    stop({ context: { press, connection, status } }) {
      connection.close();
      press.finish("The gateway stopped while printing it.");
      status.stopped();
    },
  },
  guards: {
    says: ({ context }, state: Condition["state"]) => context.condition.state === state,
    listens: ({ context }) => context.settings.at.kind === "listen",
    jobWaits: ({ context }) => context.jobs.next !== undefined,
    labelUnderWay: ({ context }) => context.press.loaded,
    labelDone: ({ context }) => context.press.heardEnough && context.condition.drained,
    stillPrinting: ({ context: { press, condition } }) =>
      press.loaded && !condition.problem && !(press.heardEnough && condition.drained),
  },
  delays: {
    timeout: ({ context }) => context.settings.timeout,
    printTimeout: ({ context }) => context.settings.printTimeout,
    reconnect: ({ context }) => context.settings.reconnectAfter,
    backoff: ({ context: { settings, failures } }) =>
      backoffDelay(failures, { min: settings.retryMin, max: settings.retryMax }),
    leave: LEAVE_MS,
  },
}).createMachine({
  id: "printer",
  context: ({ input }) => newContext(input),
  entry: "open",
  invoke: { id: "borrower", src: "borrower", input: ({ context }) => context },
  on: { drain: ".stopped" },
  initial: "connecting",
  states: {
    connecting: {
      invoke: {
        src: "connect",
        input: ({ context }) => context.connection,
        onDone: "connected",
        onError: giveUp(({ event }: { event: { error: unknown } }) => messageOf(event.error)),
      },
      after: {
        timeout: [
          // A printer that dials in sets its own pace, and must find the port open.
          { guard: "listens", actions: ({ context }) => context.status.noCaller() },
          giveUp(
            ({ context: { settings } }: { context: Context }) =>
              `${describeAddress(settings.at)} could not be opened within ${settings.timeout} ms. Check its power and cable.`,
          ),
        ],
      },
    },
    offline: {
      entry: assign({ failures: ({ context }) => context.failures + 1 }),
      after: { backoff: "connecting" },
    },
    connected: {
      entry: "greet",
      invoke: { id: "poller", src: "poller", input: ({ context }) => context },
      on: {
        lost: giveUp(({ event }: { event: { cause: string } }) => event.cause),
        identity: {
          actions: ({ context, event }) => {
            context.status.identity = event.identity;
          },
        },
        evidence: { actions: [({ context, event }) => context.press.hear(event.reply), "ask"] },
        condition: {
          actions: [
            assign({ condition: ({ event }) => event.condition, failures: 0 }),
            ({ context }) => context.status.report(context.condition),
            sendTo("poller", { type: "answered" }),
            raise({ type: "decide" }),
          ],
        },
        decide: [
          // Sent, not raised: the guards must see what `conclude` has done.
          { guard: "labelDone", target: ".checking", actions: ["conclude", "decideAgain"] },
          when("headOpen"),
          when("paperOut"),
          when("ribbonOut"),
          when("faulted"),
          when("paused"),
          { guard: "labelUnderWay", target: ".printing" },
          when("busy"),
          { guard: "jobWaits", target: ".marking" },
          { target: ".ready" },
        ],
        unanswered: ".silent",
      },
      initial: "checking",
      states: {
        checking: {},
        ready: { on: { queued: { actions: "ask" } } },
        marking: {
          invoke: {
            src: "mark",
            input: ({ context }) => context.press,
            onDone: {
              target: "printing",
              actions: [
                { type: "send", params: ({ event }) => event.output },
                sendTo("borrower", { type: "spent" }),
              ],
            },
            onError: [
              // The disk, the ledger or the hub's next loan is away. Nothing was sent, so the job keeps its place.
              {
                guard: ({ event: { error } }) =>
                  error instanceof ReadpointError && error.code === "unavailable",
                target: "checking",
                actions: "conclude",
              },
              {
                target: "checking",
                actions: [({ context, event }) => context.press.refuse(messageOf(event.error)), "ask"],
              },
            ],
          },
          on: { decide: {}, unanswered: {} },
        },
        printing: {
          after: {
            printTimeout: {
              target: "checking",
              actions: { type: "abandon", params: "The printer did not confirm the label in time." },
            },
          },
          on: { decide: { guard: "stillPrinting" }, drain: "leaving" },
        },
        // It prints for somebody else, or holds a label that nobody has taken.
        busy: {},
        // In these five, a label that was sent waits inside the printer.
        headOpen: {},
        paperOut: {},
        ribbonOut: {},
        faulted: {},
        paused: {},
        silent: {
          entry: ({ context }) => context.status.silent(context.connection.noisy),
          // The socket may be half open.
          after: {
            reconnect: {
              target: "#printer.connecting",
              actions: { type: "abandon", params: "The printer fell silent while printing it." },
            },
          },
          on: { unanswered: {} },
        },
        leaving: {
          after: { leave: "#printer.stopped" },
          on: {
            decide: [{ guard: "labelDone", target: "#printer.stopped", actions: "conclude" }, {}],
            unanswered: "#printer.stopped",
            lost: "#printer.stopped",
          },
        },
      },
    },
    stopped: { type: "final", entry: "stop" },
  },
});
