import { randomBytes } from "node:crypto";
import { resolve } from "node:path";
import * as v from "valibot";
import api from "../../actors/hub/api/actor.ts";
import broker, { type BrokerSettings } from "../../actors/hub/broker/actor.ts";
import fleet from "../../actors/hub/fleet/actor.ts";
import information from "../../actors/hub/information/actor.ts";
import ingest from "../../actors/hub/ingest/actor.ts";
import repository from "../../actors/hub/store/actor.ts";
import { REPOSITORY } from "../../actors/hub/store/calls.ts";
import { labelOfDatabase } from "../../actors/hub/store/postgres-address.ts";
import type { ActorStatus, Log } from "../../actors/kit/host.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import { httpSettings } from "../http/settings.ts";
import { mqttSettings } from "../mqtt/settings.ts";
import { ROOT, type SupervisorSpec, supervisor, worker } from "../supervision/spec.ts";
import { type System, startSystem } from "../system.ts";
import { chooseBroker } from "./broker.ts";
import { deliveries } from "./deliveries.ts";
import type { HubFile } from "./file.ts";

export interface HubOptions {
  /** A settings file. The other options take the place of what it says. */
  config?: string;
  /** The HTTP address, such as `127.0.0.1:8090`. Port 0 takes a free one. */
  listen?: string;
  /** The data folder. */
  data?: string;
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

const DEFAULT_LISTEN = "127.0.0.1:8090";
const DEFAULT_DATA = "hub-data";
const INGEST = "ingest";
const FLEET = "fleet";

/** Resolves once the hub answers queries and, with its own broker, takes batches. */
export async function startHub(options: HubOptions): Promise<Hub> {
  const file: HubFile =
    options.config === undefined
      ? { folder: process.cwd() }
      : (await import("./file.ts")).readHubFile(options.config);
  const http = settingsFrom(httpSettings, {
    ...file.http,
    listen: options.listen ?? file.http?.listen ?? DEFAULT_LISTEN,
    token: options.token ?? file.http?.token,
  });
  const db = options.db ?? file.db;
  if (db !== undefined) options.log.info(`Events are stored in ${labelOfDatabase(db)}`);
  const { url, mqtt, embedded } = await chooseBroker(options, file);
  const system = await startSystem({
    id: "hub",
    folder: file.folder,
    data: resolve(options.data ?? resolve(file.folder, file.data ?? DEFAULT_DATA)),
    http,
    // A broker throws out a client when another takes its id, so each process has its own.
    mqtt: {
      settings: settingsFrom(mqttSettings, mqtt),
      clientId: `hub-${randomBytes(8).toString("hex")}`,
    },
    root: hubTree(embedded, db, file),
    isReady: (actors) => isReady(actors, embedded !== undefined),
    log: options.log,
  });
  return { ...system, url: String(system.url), brokerUrl: url };
}

function hubTree(
  embedded: BrokerSettings | undefined,
  url: string | undefined,
  file: HubFile,
): SupervisorSpec {
  return supervisor({
    name: ROOT,
    children: [
      worker({ name: REPOSITORY, type: "hub.repository", definition: repository, settings: { url } }),
      ...(embedded
        ? [worker({ name: "broker", type: "hub.broker", definition: broker, settings: embedded })]
        : []),
      worker({
        name: INGEST,
        type: "hub.ingest",
        definition: ingest,
        settings: { shared: url !== undefined },
      }),
      worker({ name: "information", type: "hub.information", definition: information, settings: {} }),
      worker({ name: "epcis", type: "hub.epcis", definition: api, settings: {} }),
      worker({ name: FLEET, type: "hub.fleet", definition: fleet, settings: {} }),
      ...deliveries(file),
    ],
  });
}

/** Throws what keeps the hub's own actors from starting. An outside broker or database may come later. */
function isReady(actors: ActorStatus[], ownsBroker: boolean): boolean {
  const database = actors.find(({ name }) => name === REPOSITORY)?.state;
  if (database === "opening") return false;
  const awaited = (name: string) => database !== "absent" || name === "broker" || name === INGEST;
  const own = actors.filter(
    ({ name, kind, parent }) => parent === ROOT && kind !== "supervisor" && awaited(name),
  );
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
