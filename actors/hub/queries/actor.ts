import { randomUUID } from "node:crypto";
import { enqueueActions, fromCallback, setup } from "xstate";
import { type ActorInput, defineActor } from "../../kit/define-actor.ts";
import type { Host } from "../../kit/host.ts";
import type { Mount, TakeSocket } from "../../kit/routes.ts";
import { bindingMount, bindingRoutes } from "../api/binding.ts";
import { repositoryOf } from "../store/calls.ts";
import { watchHead } from "./head.ts";
import { readSocketControls } from "./requests.ts";
import { QUERIES, queryIn, queryRoutes } from "./routes.ts";
import { ruleOf, type SubscriptionSettings, subscriptionSettings } from "./settings.ts";
import { type Client, socketMachine } from "./socket.ts";

type Input = ActorInput<SubscriptionSettings>;
type SocketEvent = { type: "opened"; client: Client } | { type: "closed"; id: string };

const LARGEST_BODY = 64 * 1024;

/** Leaves a request for a socket anywhere but at a query's events to `handle`. */
function upgrader(host: Host, handle: Mount["handle"], tell: (event: SocketEvent) => void): Mount["upgrade"] {
  const onStored = watchHead(host);
  const takers = new WeakMap<Request, TakeSocket>();
  const routes = bindingRoutes(host);
  routes.get("/queries/:name/events", async (context) => {
    const to = await queryIn(context, host);
    const controls = await readSocketControls(context, to);
    const progress = {
      seq: await repositoryOf(host).seqBefore(controls.initialRecordTime),
      ranAt: host.clock.wall(),
    };
    takers.set(context.req.raw, (socket) => {
      if (host.signal.aborted) return socket.close(1001, "The server is stopping.");
      const id = randomUUID();
      tell({ type: "opened", client: { host, id, to, controls, progress, onStored, socket } });
      socket.closed.addEventListener("abort", () => tell({ type: "closed", id }));
    });
    return context.body(null, 204);
  });
  routes.all("*", (context) => handle(context.req.raw));
  return async (request) => {
    const refusal = await routes.fetch(request);
    return takers.get(request) ?? refusal;
  };
}

const machine = setup({
  types: {} as { input: Input; context: Input; events: SocketEvent },
  actors: {
    socket: socketMachine,
    serve: fromCallback<SocketEvent, Input>(({ input: { host, settings }, sendBack }) => {
      const mount = bindingMount(queryRoutes(host, ruleOf(settings)), "QueryTooComplexException");
      const upgrade = upgrader(host, mount.handle, host.guard(sendBack));
      host.mount({ prefix: QUERIES, bodyLimit: LARGEST_BODY, ...mount, upgrade });
    }),
  },
}).createMachine({
  id: "queries",
  context: ({ input }) => input,
  initial: "serving",
  states: {
    serving: {
      invoke: { src: "serve", input: ({ context }) => context },
      on: {
        opened: {
          actions: enqueueActions(({ context, event: { client }, enqueue }) => {
            context.host.count("sockets");
            enqueue.spawnChild("socket", { id: client.id, input: client });
          }),
        },
        closed: { actions: enqueueActions(({ event, enqueue }) => enqueue.stopChild(event.id)) },
      },
    },
  },
});

export default defineActor({
  kind: "service",
  version: 1,
  description: "Serves named queries, and their subscriptions by WebSocket.",
  settings: subscriptionSettings,
  consumes: [],
  logic: machine,
});
