import * as v from "valibot";
import { setup } from "xstate";
import { quote, ReadpointError } from "../../../drivers/errors.ts";
import { type ActorInput, defineActor } from "../../kit/define-actor.ts";
import type { DrainEvent } from "../../kit/events.ts";
import type { Host } from "../../kit/host.ts";
import type { MqttMessage } from "../../kit/mqtt.ts";
import { serveOperations } from "../../kit/operations.ts";
import type { Table } from "../../kit/storage.ts";
import { gatewayOf, topicOf } from "../../kit/topics.ts";
import { fleetOperations, type GatewayDetail } from "./operations.ts";
import { filtersFor, type Memo, Roll } from "./roll.ts";

interface Context {
  host: Host;
  roll: Roll;
  /** The embedded broker forgets all when the hub stops, and a gateway that is down must not go unmissed. */
  memos: Table<Memo>;
}

function remember({ roll, memos }: Context, id: string): void {
  const memo = roll.memo(id);
  if (!memo) memos.delete(id);
  else if (JSON.stringify(memo) !== JSON.stringify(memos.get(id))) memos.set(id, memo);
}

function hear(context: Context, message: MqttMessage): void {
  const { host, roll } = context;
  const verdict = roll.hear(message, new Date(host.clock.wall()).toISOString());
  host.count(verdict);
  host.gauge("gateways", roll.size);
  const id = gatewayOf(message.topic) ?? "";
  if (verdict === "taken" && message.topic === topicOf(id, "status")) remember(context, id);
}

function detailOf(roll: Roll, id: string): GatewayDetail {
  const detail = roll.detail(id);
  if (detail) return detail;
  throw new ReadpointError("not-found", `No gateway is known as ${quote(id)}. /api/gateways lists them.`);
}

const machine = setup({
  types: {} as { input: ActorInput<unknown>; context: Context; events: { type: "up" | "down" } | DrainEvent },
  guards: { isConnected: ({ context }) => context.host.mqtt?.connected === true },
  actions: {
    open({ context, self }) {
      const { host, roll } = context;
      host.mount(
        serveOperations("/api/gateways", fleetOperations, {
          listGateways: () => roll.summaries(),
          getGateway: ({ params }) => detailOf(roll, params.id),
        }),
      );
      host.mqtt?.onConnection((connected) => self.send({ type: connected ? "up" : "down" }));
      for (const filter of filtersFor()) host.mqtt?.subscribe(filter, (message) => hear(context, message));
    },
    doubtAll: ({ context }) => context.roll.disconnected(),
    rememberAll({ context }) {
      for (const id of context.roll.ids) remember(context, id);
    },
  },
}).createMachine({
  id: "fleet",
  context({ input: { host } }) {
    const memos = host.table<Memo>("gateways-1");
    return { host, memos, roll: new Roll(memos.entries()) };
  },
  entry: "open",
  initial: "starting",
  on: { drain: ".stopped" },
  states: {
    starting: { always: [{ guard: "isConnected", target: "following" }, { target: "offline" }] },
    offline: { on: { up: "following" } },
    following: { on: { down: { target: "offline", actions: "doubtAll" } } },
    stopped: { type: "final", entry: "rememberAll" },
  },
});

export default defineActor({
  kind: "service",
  version: 1,
  description: "Follows the gateways' monitoring topics, and serves /api/gateways.",
  settings: v.strictObject({}),
  consumes: [],
  logic: machine,
});
