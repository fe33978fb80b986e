// Keeps a printer's borrowed ranges stocked, so that it can print while the hub is out of reach.
import { randomUUID } from "node:crypto";
import { assign, fromPromise, setup } from "xstate";
import { backoffDelay } from "../kit/backoff.ts";
import type { Host } from "../kit/host.ts";
import { topicOf } from "../kit/topics.ts";
import { type LoanAnswer, type LoanRequest, loanAnswer, readMessage } from "./loan-format.ts";
import type { Shop } from "./press.ts";

type Input = Pick<Shop, "host" | "settings" | "labels" | "serials">;

interface Context extends Input {
  request?: LoanRequest;
  /** Requests in a row that brought no answer. */
  failures: number;
  /** When each range that the hub refused may be asked for again. */
  resting: Map<string, number>;
}

/** `spent`: the printer has taken a number. */
type BorrowerEvent = { type: "spent" | "connected" } | { type: "answer"; answer: LoanAnswer };

const RETRY = { min: 2000, max: 60_000 };
/** Another printer may draw on the same numbers. */
const RECOUNT_MS = 10_000;
const REST_MS = 60_000;

/** The id of the open request for each range, so that asking again after a restart wastes no loan. */
const openRequests = (host: Host) => host.table<{ version: 1; id: string }>("loan-requests");

async function nextRequest({
  host,
  settings,
  labels,
  serials,
  resting,
}: Context): Promise<LoanRequest | undefined> {
  for (const [name, count] of Object.entries(settings.borrow)) {
    const range = labels.range(name);
    const isResting = (resting.get(range.text) ?? Number.NEGATIVE_INFINITY) > host.clock.now();
    if (isResting || (await serials.left(range)) >= count) continue;
    const id = openRequests(host).get(range.text)?.id ?? randomUUID();
    openRequests(host).set(range.text, { version: 1, id });
    return { version: 1, id, range: range.text, count };
  }
  return undefined;
}

async function settle({ host, serials, resting, request }: Context, answer: LoanAnswer): Promise<void> {
  if (!request) return;
  if ("refused" in answer) {
    host.count("refusedLoans");
    if (!resting.has(request.range)) host.log.warn(`The hub lends no serial numbers: ${answer.refused}`);
    resting.set(request.range, host.clock.now() + REST_MS);
  } else {
    await serials.keep({ product: answer.product, first: answer.first, last: answer.last });
    host.count("loans");
    resting.delete(request.range);
  }
  openRequests(host).delete(request.range);
}

export const borrowerMachine = setup({
  types: {} as { context: Context; input: Input; events: BorrowerEvent },
  actors: {
    count: fromPromise<LoanRequest | undefined, Context>(({ input }) => nextRequest(input)),
    settle: fromPromise<void, [Context, BorrowerEvent]>(async ({ input: [context, event] }) => {
      if (event.type === "answer") await settle(context, event.answer);
    }),
  },
  actions: {
    listen({ context: { host }, self }) {
      host.mqtt?.onConnection((connected) => connected && self.send({ type: "connected" }));
      host.mqtt?.subscribe(topicOf(host.gateway, "serials/loan"), ({ payload }) => {
        const answer = readMessage(loanAnswer, payload);
        if (answer) self.send({ type: "answer", answer });
      });
    },
    ask({ context: { host, request } }) {
      const topic = topicOf(host.gateway, "serials/request");
      // Offline it fails, and is asked again on connecting.
      host.mqtt?.publish(topic, JSON.stringify(request), { qos: 1 }).catch(() => {});
    },
  },
  guards: {
    borrows: ({ context }) => Object.keys(context.settings.borrow).length > 0,
    isOurs: ({ context, event }) => event.type === "answer" && event.answer.id === context.request?.id,
  },
  delays: { retry: ({ context }) => backoffDelay(context.failures + 1, RETRY) },
}).createMachine({
  id: "borrower",
  context: ({ input }) => ({ ...input, failures: 0, resting: new Map() }),
  initial: "unused",
  states: {
    unused: { always: { guard: "borrows", target: "counting", actions: "listen" } },
    counting: {
      on: { spent: { target: "counting", reenter: true } },
      invoke: {
        src: "count",
        input: ({ context }) => context,
        onDone: [
          {
            guard: ({ event }) => event.output !== undefined,
            target: "asking",
            actions: assign({ request: ({ event }) => event.output, failures: 0 }),
          },
          { target: "stocked" },
        ],
        onError: "waitingForLedger",
      },
    },
    stocked: { on: { spent: "counting" }, after: { [RECOUNT_MS]: "counting" } },
    asking: {
      entry: "ask",
      on: { connected: { actions: "ask" }, answer: { guard: "isOurs", target: "settling" } },
      after: {
        retry: {
          target: "asking",
          reenter: true,
          actions: assign({ failures: ({ context }) => context.failures + 1 }),
        },
      },
    },
    settling: {
      invoke: {
        src: "settle",
        input: ({ context, event }) => [context, event],
        onDone: "counting",
        onError: "waitingForLedger",
      },
    },
    waitingForLedger: { after: { 250: "counting" } },
  },
});
