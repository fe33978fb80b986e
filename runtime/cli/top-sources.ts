// Where `top` gets its picture: from a broker's retained topics, or by asking a gateway or a hub.
import { setTimeout as pause } from "node:timers/promises";
import * as v from "valibot";
import {
  fleetOperations,
  type GatewayDetail,
  type GatewaySummary,
} from "../../actors/hub/fleet/operations.ts";
import { filtersFor, Roll } from "../../actors/hub/fleet/roll.ts";
import { summaryOf } from "../../actors/hub/fleet/summary.ts";
import type { ActorStatus } from "../../actors/kit/host.ts";
import type { ActorReport } from "../../actors/kit/reports.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { suggest } from "../../drivers/suggest.ts";
import { Client } from "../client/client.ts";
import type { Target } from "../client/transport.ts";
import type { Operator } from "../control/operator.ts";
import { monitoringOperations } from "../monitoring/operations.ts";

export type Picture = GatewayDetail | GatewaySummary[];
export type Source = () => Promise<Picture>;

/** MQTT does not mark the last retained message, so the picture counts as whole after this much quiet. */
const QUIET_MS = 300;
/** A gateway that has just come online takes a moment to say the rest. */
const FIRST_REPORT_MS = 1500;

export async function brokerSource(operator: Operator, gateway: string | undefined): Promise<Source> {
  const { mqtt } = operator;
  const ids = (await operator.fleet()).map(({ id }) => id);
  if (gateway !== undefined && !ids.includes(gateway)) {
    const remedy = ids.length > 0 ? suggest(gateway, ids) : "It knows none, or its ACL hides them.";
    throw new ReadpointError("not-found", `The broker knows no gateway ${quote(gateway)}. ${remedy}`);
  }
  const roll = new Roll();
  let retained = 0;
  mqtt.onConnection((connected) => connected || roll.disconnected());
  for (const filter of filtersFor(gateway)) {
    mqtt.subscribe(filter, (message) => {
      roll.hear(message, new Date().toISOString());
      if (message.retained) retained++;
    });
  }
  const deadline = performance.now() + FIRST_REPORT_MS;
  const awaitsReport = (): boolean =>
    performance.now() < deadline &&
    ((ids.length > 0 && roll.size === 0) ||
      roll.summaries().some((each) => each.online && each.rate === undefined));
  for (let known = -1; known < retained || awaitsReport(); await pause(QUIET_MS)) known = retained;

  return async () => {
    if (!mqtt.connected) throw new ReadpointError("unavailable", "The connection to the broker is lost.");
    const picture = gateway === undefined ? roll.summaries() : roll.detail(gateway);
    if (picture) return picture;
    throw new ReadpointError("not-found", `The broker no longer knows ${gateway}.`);
  };
}

const aliveness = {
  method: "GET",
  path: "/healthz",
  summary: "",
  output: v.object({ id: v.string() }),
} as const;
const actorList = {
  method: "GET",
  path: "/api/actors",
  summary: "",
  output: v.custom<ActorStatus[]>(() => true),
} as const;

export async function httpSource(target: Target, gateway: string | undefined): Promise<Source> {
  const client = new Client(target, { timeout: 10_000 });
  const { id } = await client.call(aliveness, {}, undefined);
  const actors = await client.call(actorList, {}, undefined);
  const isHub = actors.some(({ type }) => type === "hub.fleet");
  if (isHub && gateway === undefined) return () => client.call(fleetOperations.listGateways, {}, undefined);
  if (gateway === undefined || gateway === id) return () => ownPicture(client, id);
  if (isHub) return () => client.call(fleetOperations.getGateway, { id: gateway }, undefined);
  throw new ReadpointError("not-found", `This is ${quote(id)}, not ${quote(gateway)}. Check --url.`);
}

async function ownPicture(client: Client, id: string): Promise<GatewayDetail> {
  const [health, statuses] = await Promise.all([
    client.call(monitoringOperations.getHealth, {}, undefined),
    client.call(actorList, {}, undefined),
  ]);
  const actors = statuses.map(({ mailbox, counters, gauges, ...status }, index): ActorReport => {
    const position = statuses.slice(0, index).filter(({ parent }) => parent === status.parent).length;
    return { version: 1, ...status, position };
  });
  return { ...summaryOf({ id, online: true, lastSeen: health.time }, health, actors), health, actors };
}
