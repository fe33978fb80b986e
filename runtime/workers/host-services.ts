import type { Read, Unstamped } from "../../actors/kit/events.ts";
import type { Coverage, Host } from "../../actors/kit/host.ts";
import type { Mqtt } from "../../actors/kit/mqtt.ts";
import type { Cancel } from "../../drivers/clock.ts";
import type { Link, LinkAddress } from "../../drivers/link/link.ts";
import type { Callbacks } from "./inside/listeners.ts";
import { type FarMount, nearMount } from "./mounts.ts";
import { failureOf, type Peer } from "./peer.ts";
import { storageServices } from "./storage-services.ts";

export type HostServices = ReturnType<typeof hostServices>;

/** An actor's real host, as its worker calls it. An `id` is the number of one of the worker's listeners. */
export function hostServices(host: Host, worker: Peer<Callbacks>) {
  const open = new Map<number, Cancel>();
  const links = new Map<number, Link>();
  // A worker is given MQTT only where its host has it.
  const mqtt = host.mqtt as Mqtt;
  const relayTo =
    (id: number) =>
    (...args: unknown[]): void =>
      worker.tell("fire", id, ...args);

  return {
    ...storageServices(host),
    onChange(id: number, outbox: string | undefined): void {
      open.set(id, host.outbox(outbox).onChange(relayTo(id)));
    },
    release(id: number): void {
      open.get(id)?.();
      open.delete(id);
      links.delete(id);
    },

    emit: (event: Unstamped) => host.emit(event),
    tally(counts: Map<string, number>, gauges: Map<string, number>, filtered: [Read, string][]): void {
      for (const [counter, by] of counts) host.count(counter, by);
      for (const [name, value] of gauges) host.gauge(name, value);
      for (const [read, reason] of filtered) host.filtered(read, reason);
    },
    fault: (cause: string | undefined) => host.fault(cause),
    resolve: (path: string) => host.resolve(path),
    cover: (span: Coverage | undefined) => host.cover(span),
    coverage: (reader: string) => host.coverage(reader),

    async openLink(id: number, address: LinkAddress): Promise<void> {
      const closer = new AbortController();
      open.set(id, () => closer.abort());
      const link = await host.openLink(address, closer.signal);
      if (open.has(id)) links.set(id, link);
    },
    write: (id: number, bytes: Uint8Array) => links.get(id)?.write(bytes),
    onData: (id: number) => links.get(id)?.onData(relayTo(id)),
    onClose: (id: number) => links.get(id)?.onClose((reason) => relayTo(id)(failureOf(reason))),

    isConnected: () => mqtt.connected,
    publish: (...args: Parameters<Mqtt["publish"]>) => mqtt.publish(...args),
    subscribe: (id: number, filter: string) => void open.set(id, mqtt.subscribe(filter, relayTo(id))),
    onConnection: (id: number) => void open.set(id, mqtt.onConnection(relayTo(id))),
    mount: (mount: FarMount) => host.mount(nearMount(mount, worker)),

    actors: () => host.actors(),
    listenTo: (from: readonly string[]) => host.listenTo(from),
    answer: (name: string, id: number) => host.answer({ name }, (args) => worker.request("invoke", id, args)),
    call: (actor: string, name: string, args: unknown) => host.call<unknown, unknown>(actor, { name }, args),
    despawn: (name: string) => host.despawn(name),
  };
}
