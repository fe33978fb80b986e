import type { Log } from "../actors/kit/host.ts";
import { usePrefixIndex } from "../drivers/epc/identify.ts";
import type { Tree } from "./definitions/tree.ts";
import { printerServices } from "./printer-services.ts";
import { type ChildSpec, worker } from "./supervision/spec.ts";
import { type System, startSystem } from "./system.ts";

/** Runs a tree, with the services that its sections ask for. */
export async function startGateway(tree: Tree, log: Log): Promise<System> {
  usePrefixIndex(tree.prefixIndex);
  const services: ChildSpec[] = [];
  if (tree.mqtt) {
    const { default: definition } = await import("../actors/epcis/sync.ts");
    services.push(worker({ name: "_sync", type: "epcis.sync", definition, settings: tree.sync }));
  }
  if (tree.http) {
    const { default: definition } = await import("../actors/readers/api/actor.ts");
    services.push(worker({ name: "_readers", type: "readers.api", definition, settings: {} }));
  }
  services.push(...(await printerServices(tree)));
  const { id, folder, data, outboxLimit, http, root } = tree;
  const mqtt = tree.mqtt && { settings: tree.mqtt, clientId: id, presence: true };
  return startSystem({ id, folder, data, outboxLimit, http, mqtt, services, root, log });
}
