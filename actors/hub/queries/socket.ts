// A subscription by WebSocket. It lasts as long as its socket and its query do.
import { fromPromise, setup } from "xstate";
import type { MessageSocket } from "../../kit/routes.ts";
import { repositoryOf } from "../store/calls.ts";
import type { Subscriber } from "./subscriber.ts";
import { subscription } from "./subscription.ts";

export interface Client extends Omit<Subscriber, "timeout" | "send" | "save" | "failed"> {
  socket: MessageSocket;
}

const CHECK_MS = 1000;
/** A client that takes no page in this long gives up its place. */
const STALL_MS = 5 * 60_000;
const NORMAL = 1000;
const INTERNAL_ERROR = 1011;

function subscriberOf({ socket, ...client }: Client): Subscriber {
  return {
    ...client,
    timeout: STALL_MS,
    send: (document) => socket.send(document).then(() => undefined),
    save: async () => {},
    failed: () => socket.close(INTERNAL_ERROR, "Events could not be sent. Resume with initialRecordTime."),
  };
}

export const socketMachine = setup({
  types: {} as { context: Client; input: Client },
  actors: {
    subscription,
    isDefined: fromPromise<boolean, Client>(
      async ({ input: { host, to } }) => (await repositoryOf(host).namedQuery(to.name))?.id === to.id,
    ),
  },
}).createMachine({
  id: "socket",
  context: ({ input }) => input,
  invoke: { src: "subscription", input: ({ context }) => subscriberOf(context) },
  initial: "open",
  states: {
    open: { after: { [CHECK_MS]: "checking" } },
    checking: {
      invoke: {
        src: "isDefined",
        input: ({ context }) => context,
        onDone: [
          { guard: ({ event }) => event.output, target: "open" },
          {
            target: "closed",
            actions: ({ context }) => context.socket.close(NORMAL, "The query was deleted."),
          },
        ],
        onError: "open",
      },
    },
    closed: { type: "final" },
  },
});
