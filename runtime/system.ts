import { resolve } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import type { ActorStatus, Log } from "../actors/kit/host.ts";
import type { Mqtt } from "../actors/kit/mqtt.ts";
import { DEFAULT_OUTBOX_MIB } from "../actors/kit/storage.ts";
import { type Clock, systemClock } from "../drivers/clock.ts";
import { openLink } from "../drivers/link/open.ts";
import { consoleRoutes } from "./console/routes.ts";
import { Router } from "./http/router.ts";
import { type HttpFace, openHttp } from "./http/server.ts";
import type { HttpSettings } from "./http/settings.ts";
import { type MonitorOptions, monitorService } from "./monitoring/actor.ts";
import { lastSynchronised } from "./monitoring/machine-facts.ts";
import type { MqttSettings } from "./mqtt/settings.ts";
import { statusRoutes } from "./status-routes.ts";
import { openStore, type Store } from "./store/store.ts";
import type { Handover } from "./supervision/cell.ts";
import { Runtime } from "./supervision/runtime.ts";
import { type ChildSpec, type SupervisorSpec, supervisor, worker } from "./supervision/spec.ts";

export interface SystemPlan {
  id: string;
  /** Where relative paths start. */
  folder: string;
  data: string;
  outboxLimit?: number;
  http?: HttpSettings;
  mqtt?: { settings: MqttSettings; clientId: string; presence?: boolean };
  /** The runtime's own actors. They stand beside the root, so they stay up while it cools down. */
  services?: readonly ChildSpec[];
  monitor?: MonitorOptions;
  /** A gateway's depends on what it has stored. */
  root: SupervisorSpec | ((runtime: Runtime) => Promise<Beginning>);
  /** Whether the actors can serve. HTTP requests and the start itself wait until then; a throw ends it. */
  isReady?(actors: ActorStatus[]): boolean;
  log: Log;
  clock?: Clock;
}

/** A tree with the state to start it with, and further services. */
export interface Beginning {
  root: SupervisorSpec;
  handovers?: ReadonlyMap<string, Handover | undefined>;
  services?: readonly ChildSpec[];
}

/** A running gateway or hub. */
export interface System {
  /** Where its HTTP face listens. */
  url: string | undefined;
  runtime: Runtime;
  store: Store;
  /** What is mounted, with or without an HTTP face. */
  router: Router;
  actors(): ActorStatus[];
  /** Drains the tree and commits what it wrote. */
  stop(): Promise<void>;
}

const READY_POLL_MS = 5;

/** Claims the data folder and the HTTP port, or fails with one clear line; then starts the actors. */
export async function startSystem(plan: SystemPlan): Promise<System> {
  const { id, folder, log, clock = systemClock, outboxLimit = DEFAULT_OUTBOX_MIB * 2 ** 20 } = plan;
  const resolvePath = (path: string): string => resolve(folder, path);
  const store = await openStore(plan.data, { clock, log, outboxLimit, lastSynchronised });
  store.watchClock();
  const router = new Router(log);
  let http: HttpFace | undefined;
  let running: Runtime | undefined;
  const stop = async (): Promise<void> => {
    await running?.stop();
    await http?.close();
    store.close();
  };
  let letIn = (): void => {};
  const ready = new Promise<void>((resolve) => {
    letIn = resolve;
  });
  try {
    http = plan.http && (await openHttp(plan.http, { log, resolve: resolvePath, router, ready }));
    const broker = plan.mqtt && (await connectionOf(id, plan.mqtt, resolvePath));
    const mount = http ? http.mount.bind(http) : router.mount.bind(router);
    const runtime = new Runtime({
      ...{ id, folder, dataFolder: plan.data, clock, log, store, openLink, mount },
      mqtt: broker?.mqtt,
    });
    for (const route of [...statusRoutes(id, runtime, store), ...consoleRoutes()]) mount(route);

    const monitor = http || broker ? [monitorService(runtime, plan.monitor ?? {})] : [];
    const first: Beginning = typeof plan.root === "function" ? await plan.root(runtime) : { root: plan.root };
    const children = [
      ...(broker ? [broker.spec] : []),
      ...monitor,
      ...(plan.services ?? []),
      ...(first.services ?? []),
    ];
    const own = children.length > 0 ? [supervisor({ name: "_system", children })] : [];
    runtime.start([...own, first.root], first.handovers);
    running = runtime;
    while (plan.isReady && !plan.isReady(runtime.actors())) await pause(READY_POLL_MS);

    let stopping: Promise<void> | undefined;
    const actors = () => runtime.actors();
    return { url: http?.url, runtime, store, router, actors, stop: () => (stopping ??= stop()) };
  } catch (error) {
    await stop();
    throw error;
  } finally {
    letIn();
  }
}

async function connectionOf(
  id: string,
  { settings, clientId, presence }: NonNullable<SystemPlan["mqtt"]>,
  resolvePath: (path: string) => string,
): Promise<{ mqtt: Mqtt; spec: ChildSpec }> {
  const { createMqtt } = await import("./mqtt/connection.ts");
  const { mqtt, definition } = createMqtt(settings, {
    clientId,
    resolve: resolvePath,
    presence: presence ? id : undefined,
  });
  return { mqtt, spec: worker({ name: "_mqtt", type: "mqtt", definition, settings: {} }) };
}
