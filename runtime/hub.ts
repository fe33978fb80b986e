import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { resolve } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import * as v from "valibot";
import api from "../actors/hub/api/actor.ts";
import broker from "../actors/hub/broker/actor.ts";
import { type BrokerPort, bind } from "../actors/hub/broker/bind.ts";
import fleet from "../actors/hub/fleet/actor.ts";
import ingest from "../actors/hub/ingest/actor.ts";
import repository from "../actors/hub/store/actor.ts";
import { REPOSITORY } from "../actors/hub/store/calls.ts";
import type { ActorStatus, Log } from "../actors/kit/host.ts";
import { quote, ReadpointError } from "../drivers/errors.ts";
import { describeAddress } from "../drivers/link/address.ts";
import { httpSettings, isLoopback, parseListen } from "./http/settings.ts";
import { mqttSettings, parseBrokerUrl } from "./mqtt/settings.ts";
import { ROOT, type SupervisorSpec, supervisor, worker } from "./supervision/spec.ts";
import { type System, startSystem } from "./system.ts";

export interface HubOptions {
  /** The HTTP address, such as `127.0.0.1:8090`. Port 0 takes a free one. */
  listen: string;
  /** The data folder. */
  data: string;
  /** The embedded broker's address, in the same form. By default `127.0.0.1:1883`. */
  broker?: string;
  /** The URL of an outside broker, to use instead. */
  mqtt?: string;
  /** The URL of a PostgreSQL database, to use instead of a SQLite file in the data folder. */
  db?: string;
  /** What HTTP clients must send. Needed when `listen` is not loopback. */
  token?: string;
  log: Log;
}

export interface Hub extends System {
  url: string;
  /** Where gateways connect. It holds no credentials. */
  brokerUrl: string;
}

const DEFAULT_BROKER = "127.0.0.1:1883";
const INGEST = "ingest";
const FLEET = "fleet";
const POLL_MS = 5;

/** Resolves once the hub answers queries and, with its own broker, takes batches. */
export async function startHub(options: HubOptions): Promise<Hub> {
  const http = settingsFrom(httpSettings, { listen: options.listen, token: options.token });
  const { url, embedded } = await chooseBroker(options);
  const system = await startSystem({
    id: "hub",
    folder: process.cwd(),
    data: resolve(options.data),
    http,
    // A broker throws out a client when another takes its id, so each process has its own.
    mqtt: {
      settings: settingsFrom(mqttSettings, { url }),
      clientId: `hub-${randomBytes(8).toString("hex")}`,
    },
    root: hubTree(embedded, options.db),
    log: options.log,
  });
  try {
    while (!isReady(system.actors(), embedded !== undefined)) await pause(POLL_MS);
  } catch (error) {
    await system.stop();
    throw error;
  }
  return { ...system, url: String(system.url), brokerUrl: parseBrokerUrl(url).label };
}

function hubTree(embedded: BrokerPort | undefined, url: string | undefined): SupervisorSpec {
  return supervisor({
    name: ROOT,
    children: [
      worker({ name: REPOSITORY, type: "hub.repository", definition: repository, settings: { url } }),
      ...(embedded
        ? [worker({ name: "broker", type: "hub.broker", definition: broker, settings: embedded })]
        : []),
      worker({ name: INGEST, type: "hub.ingest", definition: ingest, settings: {} }),
      worker({ name: "epcis", type: "hub.epcis", definition: api, settings: {} }),
      worker({ name: FLEET, type: "hub.fleet", definition: fleet, settings: {} }),
    ],
  });
}

async function chooseBroker({ broker, mqtt }: HubOptions): Promise<{ url: string; embedded?: BrokerPort }> {
  if (mqtt !== undefined) {
    if (broker === undefined) return { url: mqtt };
    throw new ReadpointError("invalid", "A hub has one broker. Give either broker or mqtt.");
  }
  const { host, port } = parseListen(broker ?? DEFAULT_BROKER);
  if (!isLoopback(host)) {
    throw new ReadpointError(
      "forbidden",
      `The embedded broker asks for no credentials, so it cannot listen on ${quote(host)}. Use 127.0.0.1, or run a broker such as Mosquitto and name it with --mqtt.`,
    );
  }
  // Trying the port now gives port 0 a number, which the broker then keeps across its restarts.
  const probe = createServer((socket) => socket.destroy());
  const embedded = { host, port: await bind(probe, { host, port }) };
  await once(probe.close(), "close");
  return { url: `mqtt://${describeAddress({ kind: "tcp", ...embedded })}`, embedded };
}

/** Throws what keeps the hub's own actors from starting. An outside broker or database may come later. */
function isReady(actors: ActorStatus[], ownsBroker: boolean): boolean {
  const own = actors.filter(({ parent }) => parent === ROOT);
  if (own.some(({ name, state }) => name === REPOSITORY && state === "absent")) return true;
  const trouble = own.map(({ fault, lastCrash }) => fault ?? lastCrash?.reason).find(Boolean);
  if (trouble) throw new ReadpointError("unavailable", trouble);
  return own.every(({ name, state }) =>
    name === INGEST || name === FLEET ? state !== "offline" || !ownsBroker : state === "serving",
  );
}

function settingsFrom<Settings>(schema: v.GenericSchema<unknown, Settings>, input: unknown): Settings {
  const result = v.safeParse(schema, input);
  if (result.success) return result.output;
  throw new ReadpointError("invalid", result.issues[0].message);
}
