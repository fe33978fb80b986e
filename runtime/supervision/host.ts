import { resolve } from "node:path";
import type { Call } from "../../actors/kit/call.ts";
import { stamp } from "../../actors/kit/events.ts";
import type { Host, Log } from "../../actors/kit/host.ts";
import type { Incarnation } from "../../actors/kit/incarnation.ts";
import type { Mqtt } from "../../actors/kit/mqtt.ts";
import type { Mount } from "../../actors/kit/routes.ts";
import { scopedLinks, scopedMqtt, scopedOutbox } from "../../actors/kit/scoped.ts";
import type { Cancel, Clock } from "../../drivers/clock.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import type { OpenLink } from "../../drivers/link/link.ts";
import type { Store } from "../store/store.ts";
import type { Cell } from "./cell.ts";
import type { Wiring } from "./wiring.ts";

/** What all the actors of one process share. */
export interface World {
  id: string;
  /** Where relative paths start. */
  folder: string;
  dataFolder: string;
  clock: Clock;
  log: Log;
  store: Store;
  openLink: OpenLink;
  mqtt: Mqtt | undefined;
  /** Absent without an HTTP face. */
  mount: ((mount: Mount) => Cancel) | undefined;
}

export function createHost(
  world: World,
  wiring: Wiring,
  cell: Cell,
  life: Incarnation,
  nursery: Pick<Host, "spawn" | "despawn">,
): Host {
  const { store } = world;
  /** An incarnation that has ended must not speak for the next one. */
  const whileAlive =
    <Args extends unknown[]>(action: (...args: Args) => void) =>
    (...args: Args): void => {
      if (!life.exit) action(...args);
    };

  return {
    name: cell.name,
    gateway: world.id,
    signal: life.signal,
    clock: life.clock,
    log: cell.log,

    emit: whileAlive((event) => wiring.emit(cell, stamp(event, cell.name, life.clock.wall()))),
    guard: (callback) => life.guard(callback),

    count: (counter, by) => cell.count(counter, by),
    gauge: whileAlive((name, value) => cell.gauges.set(name, value)),
    filtered: (read, reason) => {
      cell.count("readsFiltered");
      cell.observer?.filtered(cell, read, reason);
    },
    fault: whileAlive((cause) => cell.setFault(cause)),

    table: (name) => store.table(cell.name, name),
    outbox: (name = cell.name) => scopedOutbox(life, store.outbox(name)),
    committed: () => store.committed(),
    resolve: (path) => resolve(world.folder, path),
    dataFolder: world.dataFolder,

    openLink: scopedLinks(life, world.openLink),
    mqtt: world.mqtt && scopedMqtt(life, world.mqtt),
    mount: (mount) => {
      if (world.mount) life.own(world.mount(mount));
    },

    cover: whileAlive((span) => {
      cell.coverage = span;
    }),
    coverage: (reader) => wiring.coverage(reader, cell),

    actors: () => [...wiring.cells.values()].map((other) => other.status()),
    listenTo: whileAlive((from) => {
      cell.listensTo = from;
      wiring.rewire();
    }),
    answer: (call, handler) => {
      if (!life.exit) cell.answers.set(call.name, handler);
    },
    call: (actor, call, args) => callActor(wiring, actor, call, args),

    spawn: (child) => nursery.spawn(child),
    despawn: (name) => nursery.despawn(name),
  };
}

export async function callActor<Args, Result>(
  wiring: Wiring,
  name: string,
  call: Call<Args, Result>,
  args: Args,
): Promise<Result> {
  const cell = wiring.cells.get(name);
  if (!cell) throw new ReadpointError("not-found", `No actor is named ${quote(name)}.`);
  const { life } = cell;
  if (!life) throw new ReadpointError("unavailable", `${name} is ${cell.state}. Try again later.`);
  const handler = cell.answers.get(call.name);
  if (!handler) throw new ReadpointError("unsupported", `${name} does not answer ${quote(call.name)}.`);

  let release: Cancel | undefined;
  try {
    return await new Promise<Result>((answer, reject) => {
      release = life.own(() =>
        reject(new ReadpointError("unavailable", `${name} stopped before it answered.`)),
      );
      life.guard(() => (async () => handler(args as never) as Result)().then(answer, reject))();
    });
  } finally {
    release?.();
  }
}
