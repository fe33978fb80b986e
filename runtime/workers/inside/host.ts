import type { Coverage, Host } from "../../../actors/kit/host.ts";
import type { Incarnation } from "../../../actors/kit/incarnation.ts";
import type { Mqtt } from "../../../actors/kit/mqtt.ts";
import { ReadpointError } from "../../../drivers/errors.ts";
import type { OpenLink } from "../../../drivers/link/link.ts";
import type { HostServices } from "../host-services.ts";
import { errorOf, type Failure } from "../peer.ts";
import type { Bridge } from "./bridge.ts";
import { Listeners } from "./listeners.ts";
import { captureLog } from "./logs.ts";
import { mountFar } from "./mounts.ts";
import { farStorage } from "./storage.ts";
import { Tally } from "./tally.ts";

export interface HostFacts extends Pick<Host, "name" | "gateway" | "dataFolder"> {
  hasMqtt: boolean;
}

/** The whole `Host`, for a machine in a worker. What returns a value blocks until the main thread has answered. */
export function workerHost(bridge: Bridge<HostServices>, life: Incarnation, facts: HostFacts): Host {
  const { peer } = bridge;
  const { hasMqtt, ...names } = facts;
  const listeners = new Listeners(bridge, life);
  const tally = new Tally(bridge);
  const answers = new Map<string, number>();
  /** A filter may ask once for each tag, and on the main thread the answer could not change within a step. */
  const coverages = new Map<string, Coverage | undefined>();
  bridge.onStepEnd(() => coverages.clear());

  return {
    ...names,
    signal: life.signal,
    clock: life.clock,
    log: captureLog(
      (packet) => bridge.post(packet),
      () => tally.count("logsDropped"),
    ),

    emit(event) {
      if (!life.exit) peer.tell("emit", event);
    },
    guard: (callback) => life.guard(callback),

    count: (counter, by) => tally.count(counter, by),
    gauge: (name, value) => tally.gauge(name, value),
    filtered: (read, reason) => tally.filtered(read, reason),
    fault: (cause) => peer.tell("fault", cause),

    ...farStorage(bridge, listeners),
    committed: () => peer.request("committed"),
    resolve: (path) => bridge.ask("resolve", path),

    openLink: farLinks(bridge, listeners),
    mqtt: hasMqtt ? farMqtt(bridge, listeners) : undefined,
    mount: (mount) => mountFar(bridge, listeners, mount),

    cover: (span) => peer.tell("cover", span),
    coverage(reader) {
      if (!coverages.has(reader)) coverages.set(reader, bridge.ask("coverage", reader));
      bridge.touch();
      return coverages.get(reader);
    },

    actors: () => bridge.ask("actors"),
    listenTo: (from) => peer.tell("listenTo", from),
    answer({ name }, handler) {
      const [former, id] = [answers.get(name), listeners.add(handler)];
      answers.set(name, id);
      peer.tell("answer", name, id);
      if (former) listeners.remove(former);
    },
    call: (actor, { name }, args) => peer.request("call", actor, name, args) as Promise<never>,

    spawn() {
      const message =
        "A module cannot spawn an actor from its thread. Use XState's invoke, or the tree file.";
      throw new ReadpointError("unsupported", message);
    },
    despawn: (name) => peer.request("despawn", name),
  };
}

function farMqtt(bridge: Bridge<HostServices>, listeners: Listeners): Mqtt {
  return {
    get connected() {
      return bridge.ask("isConnected");
    },
    publish: (topic, payload, options) => bridge.peer.request("publish", topic, payload, options),
    subscribe: (filter, listener) => listeners.listen(listener, (id) => bridge.ask("subscribe", id, filter)),
    onConnection: (listener) => listeners.listen(listener, (id) => bridge.ask("onConnection", id)),
  };
}

function farLinks({ peer }: Bridge<HostServices>, listeners: Listeners): OpenLink {
  return async (address, signal) => {
    signal.throwIfAborted();
    const heard: { data?: (chunk: Buffer) => unknown; close?: (reason: Error) => unknown } = {};
    const id = listeners.add((news: Buffer | Failure) => {
      if (Buffer.isBuffer(news)) return heard.data?.(news);
      close();
      return heard.close?.(errorOf(news));
    });
    function close(): void {
      signal.removeEventListener("abort", close);
      listeners.remove(id);
    }
    signal.addEventListener("abort", close);
    try {
      await peer.request("openLink", id, address);
    } catch (error) {
      close();
      throw error;
    }
    return {
      write: (bytes) => peer.tell("write", id, bytes),
      onData(listener) {
        heard.data = listener;
        peer.tell("onData", id);
      },
      onClose(listener) {
        heard.close = listener;
        peer.tell("onClose", id);
      },
      close,
    };
  };
}
