// Keeps one subscription machine for each webhook in the database, so that none waits for another.
import { setMaxListeners } from "node:events";
import { enqueueActions, fromPromise, setup } from "xstate";
import { type ActorInput, defineActor } from "../../kit/define-actor.ts";
import { repositoryOf } from "../store/calls.ts";
import { MOST_SUBSCRIPTIONS } from "../store/queries.ts";
import { watchHead } from "./head.ts";
import { leased } from "./lease.ts";
import { type SubscriptionSettings, subscriptionSettings } from "./settings.ts";
import type { Subscriber } from "./subscriber.ts";
import { subscription } from "./subscription.ts";
import { webhookSubscriber } from "./webhook.ts";

type Input = ActorInput<SubscriptionSettings>;

interface Context extends Input, Pick<Subscriber, "onStored"> {
  running: Set<string>;
}

interface Changes {
  added: Subscriber[];
  removed: string[];
}

const POLL_MS = 250;

async function compare(context: Context): Promise<Changes> {
  const repository = repositoryOf(context.host);
  const wanted = new Set(await repository.subscriptionIds(undefined));
  const added: Subscriber[] = [];
  for (const id of wanted) {
    const found = context.running.has(id) ? undefined : await repository.subscription(id);
    const query = found && (await repository.namedQuery(found.queryName));
    if (found && query) added.push(webhookSubscriber(context, found, query));
  }
  return { added, removed: [...context.running].filter((id) => !wanted.has(id)) };
}

const roster = setup({
  types: {} as { context: Context; input: Input },
  actors: { subscription, compare: fromPromise<Changes, Context>(({ input }) => compare(input)) },
}).createMachine({
  id: "roster",
  context: ({ input }) => ({ ...input, onStored: watchHead(input.host), running: new Set() }),
  initial: "comparing",
  states: {
    waiting: { after: { [POLL_MS]: "comparing" } },
    comparing: {
      invoke: {
        src: "compare",
        input: ({ context }) => context,
        onDone: {
          target: "waiting",
          actions: enqueueActions(({ context: { running }, event, enqueue }) => {
            for (const id of event.output.removed) {
              running.delete(id);
              enqueue.stopChild(id);
            }
            for (const subscriber of event.output.added) {
              running.add(subscriber.id);
              enqueue.spawnChild("subscription", { id: subscriber.id, input: subscriber });
            }
          }),
        },
        onError: "waiting",
      },
    },
  },
});

export default defineActor({
  kind: "service",
  version: 1,
  description: "Posts the results of named queries to their subscribers.",
  settings: subscriptionSettings,
  consumes: [],
  logic: leased({
    work: roster,
    // Each POST under way hangs on the signal.
    start: (host) => setMaxListeners(2 * MOST_SUBSCRIPTIONS, host.signal),
    isNeeded: async (host) => (await repositoryOf(host).subscriptionIds(undefined)).length > 0,
  }),
});
