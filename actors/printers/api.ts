// Serves /api/printers by calling the printers' actors.
import * as v from "valibot";
import { setup } from "xstate";
import { ReadpointError } from "../../drivers/errors.ts";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import { findDevices, pickDevice } from "../kit/devices.ts";
import type { ActorStatus, Host } from "../kit/host.ts";
import { serveOperations } from "../kit/operations.ts";
import type { Mount } from "../kit/routes.ts";
import { printerCalls } from "./calls.ts";
import type { PrinterInfo } from "./model.ts";
import { printerOperations } from "./operations.ts";

function routes(host: Host): Mount {
  const printers = (): ActorStatus[] => host.actors().filter(({ kind }) => kind === "printer");
  const named = (name: string): ActorStatus => pickDevice(printers(), { name }, "printer");

  async function describe({ name, type, groups, gauges }: ActorStatus): Promise<PrinterInfo> {
    try {
      return { name, type, groups, ...(await host.call(name, printerCalls.info, undefined)) };
    } catch (error) {
      // A printer whose actor is restarting is still one of the list.
      if (!(error instanceof ReadpointError)) throw error;
      const stock = { queued: gauges.queued ?? 0, templates: {}, serials: {} };
      return { name, type, groups, state: "offline", detail: error.message, ...stock };
    }
  }

  return serveOperations("/api/printers", printerOperations, {
    listPrinters: async ({ input }) => findDevices(await Promise.all(printers().map(describe)), input),
    getPrinter: ({ params }) => describe(named(params.name)),
    submitPrintJob: ({ params, input }) => host.call(named(params.name).name, printerCalls.submit, input),
    listPrintJobs: ({ params, input }) => host.call(named(params.name).name, printerCalls.jobs, input),
    getPrintJob: ({ params: { name, id }, input }) =>
      host.call(named(name).name, printerCalls.job, { id, ...input }),
    cancelPrintJob: ({ params: { name, id } }) => host.call(named(name).name, printerCalls.cancel, { id }),
  });
}

const logic = setup({
  types: {} as { context: { host: Host }; input: ActorInput<unknown> },
  actions: { mount: ({ context: { host } }) => host.mount(routes(host)) },
}).createMachine({
  id: "printers",
  context: ({ input: { host } }) => ({ host }),
  initial: "serving",
  states: { serving: { entry: "mount" } },
});

export default defineActor({
  kind: "service",
  version: 1,
  description: "Serves /api/printers.",
  settings: v.strictObject({}),
  consumes: [],
  logic,
});
