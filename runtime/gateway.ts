import type { Log } from "../actors/kit/host.ts";
import { usePrefixIndex } from "../drivers/epc/identify.ts";
import { RequestTable } from "./control/requests.ts";
import { tunnelTo } from "./control/tunnel.ts";
import type { Tree } from "./definitions/tree.ts";
import { parseBrokerUrl } from "./mqtt/settings.ts";
import { printerServices } from "./printer-services.ts";
import { revisionsOf } from "./revisions/service.ts";
import { type ChildSpec, worker } from "./supervision/spec.ts";
import { type System, startSystem } from "./system.ts";

/** Runs a tree, with the services that its sections ask for. */
export async function startGateway(tree: Tree, log: Log): Promise<System> {
  usePrefixIndex(tree.prefixIndex);
  const services: ChildSpec[] = [];
  const requests = new RequestTable();
  if (tree.mqtt) {
    const { controlService } = await import("./control/actor.ts");
    services.push(controlService(requests, tree.trust));
    const { default: definition } = await import("../actors/epcis/sync.ts");
    services.push(worker({ name: "_sync", type: "epcis.sync", definition, settings: tree.sync }));
  }
  if (tree.http || tree.mqtt) {
    const { default: definition } = await import("../actors/readers/api/actor.ts");
    services.push(worker({ name: "_readers", type: "readers.api", definition, settings: {} }));
    const { default: ale } = await import("../actors/ale/service.ts");
    const address = tree.mqtt && parseBrokerUrl(tree.mqtt.url);
    const broker = address && { host: address.host, port: address.port };
    services.push(worker({ name: "_ale", type: "ale", definition: ale, settings: { ...tree.ale, broker } }));
  }
  services.push(...(await printerServices(tree)));
  const { id, folder, data, outboxLimit, http } = tree;
  const { begin: root, runningId: revision } = revisionsOf(tree, requests);
  const mqtt = tree.mqtt && { settings: tree.mqtt, clientId: id, presence: true };
  const plan = { id, folder, data, outboxLimit, http, mqtt, services, root, log };
  const system = await startSystem({ ...plan, monitor: { publishes: true, requests, revision } });
  requests.add("api", tunnelTo(system.router, log));
  return system;
}
