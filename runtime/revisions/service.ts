import * as v from "valibot";
import { defineActor } from "../../actors/kit/define-actor.ts";
import type { RequestTable } from "../control/requests.ts";
import type { Tree } from "../definitions/tree.ts";
import { labelled } from "../log.ts";
import type { Runtime } from "../supervision/runtime.ts";
import { worker } from "../supervision/spec.ts";
import type { Beginning } from "../system.ts";
import { Archive } from "./archive.ts";
import { boot } from "./boot.ts";
import { Deployment } from "./deployment.ts";
import { answerCalls } from "./desk.ts";
import { Ledger } from "./ledger.ts";
import { revisionsMachine, type Settings } from "./machine.ts";
import { REVISIONS } from "./model.ts";
import { serveRequests } from "./requests.ts";

const definition = defineActor({
  kind: "service",
  version: 1,
  description: "Checks revisions of the tree, swaps them in, and keeps them or rolls them back.",
  settings: v.unknown(),
  consumes: [],
  logic: revisionsMachine,
});

export interface Revisions {
  /** The revision to start with, and the `_revisions` actor that replaces it. */
  begin(runtime: Runtime): Promise<Beginning>;
  runningId(): string | undefined;
}

export function revisionsOf(tree: Tree, requests: RequestTable): Revisions {
  let runningId: Revisions["runningId"] = () => undefined;

  async function begin(runtime: Runtime): Promise<Beginning> {
    const { store, log } = runtime.world;
    const ledger = new Ledger(store);
    const site = {
      folder: tree.folder,
      hasMqtt: tree.mqtt !== undefined,
      hasHttp: tree.http !== undefined,
      archive: new Archive(tree.data),
    };
    const api = tree.http && (await import("./api.ts"));
    const { running, handovers } = await boot(tree, site, store, ledger, labelled(log, REVISIONS));
    const deployment = new Deployment(runtime, ledger, tree, site, running);
    runningId = () => deployment.running.id;
    const settings: Settings = {
      deployment,
      serve(host, machine) {
        answerCalls(host, machine, deployment);
        serveRequests(host, requests);
        if (api) host.mount(api.revisionRoutes(host, deployment));
      },
    };
    const service = worker({ name: REVISIONS, type: "revisions", definition, settings });
    return { root: running.root, handovers, services: [service] };
  }

  return { begin, runningId: () => runningId() };
}
