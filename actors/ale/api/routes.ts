import { type Handlers, type Operation, serveOperations } from "../../kit/operations.ts";
import type { Mount } from "../../kit/routes.ts";
import { type Engine, STANDARD_VERSION, VENDOR_VERSION } from "../engine.ts";
import { AleException } from "../exceptions.ts";
import type { ECSpec, LRSpec } from "../model.ts";
import { lrSpecContent, reportsToXml, specContent, toXml } from "../xml/write.ts";
import { lrSpecIn, negotiated, specIn } from "./formats.ts";
import { aleOperations } from "./operations.ts";
import { listSubscribers, unsubscribe } from "./subscribers.ts";

/** The operations that may be sent XML read their bodies themselves. */
const served = {
  ...aleOperations,
  defineSpec: withoutInput(aleOperations.defineSpec),
  runImmediate: withoutInput(aleOperations.runImmediate),
  defineLogicalReader: withoutInput(aleOperations.defineLogicalReader),
  updateLogicalReader: withoutInput(aleOperations.updateLogicalReader),
};

function withoutInput<Op extends Operation>({ input, ...rest }: Op): Omit<Op, "input"> {
  return rest;
}

const specToXml = (spec: ECSpec) => toXml("ECSpec", specContent(spec));
const lrSpecToXml = (spec: LRSpec) => toXml("LRSpec", lrSpecContent(spec));

export function aleRoutes(engine: Engine): Mount {
  return {
    ...serveOperations("/api/ale", served, namingExceptions(handlers(engine))),
    describe: async () => (await import("../../kit/operations-openapi.ts")).describeOperations(aleOperations),
  };
}

function handlers(engine: Engine): Handlers<typeof served> {
  const { reading, logicalReaders } = engine;
  return {
    getAleVersions: () => ({ standardVersion: STANDARD_VERSION, vendorVersion: VENDOR_VERSION }),

    listSpecs: () => reading.getECSpecNames(),
    defineSpec: async ({ params, request }) => reading.define(params.name, await specIn(request)),
    getSpec: async ({ params, request }) =>
      negotiated(request, await reading.getECSpec(params.name), specToXml),
    undefineSpec: ({ params }) => reading.undefine(params.name),
    getSpecStatus: ({ params }) => engine.statusOf(params.name),
    pollSpec: async ({ params, request }) =>
      negotiated(request, await reading.poll(params.name, request.signal), reportsToXml),
    runImmediate: async ({ request }) =>
      negotiated(request, await reading.immediate(await specIn(request), request.signal), reportsToXml),

    listSubscribers: ({ params }) => listSubscribers(reading, params.name),
    subscribeToSpec: ({ params, input }) => reading.subscribe(params.name, input.uri),
    unsubscribeFromSpec: ({ params, input }) => unsubscribe(reading, params.name, input.uri),

    listLogicalReaders: () => logicalReaders.getLogicalReaderNames(),
    defineLogicalReader: async ({ params, request }) =>
      logicalReaders.define(params.name, await lrSpecIn(request)),
    updateLogicalReader: async ({ params, request }) =>
      logicalReaders.update(params.name, await lrSpecIn(request)),
    getLogicalReader: async ({ params, request }) =>
      negotiated(request, await logicalReaders.getLRSpec(params.name), lrSpecToXml),
    undefineLogicalReader: ({ params }) => logicalReaders.undefine(params.name),
    setMembers: ({ params, input }) => logicalReaders.setReaders(params.name, input.readers),
    addMembers: ({ params, input }) => logicalReaders.addReaders(params.name, input.readers),
    removeMembers: ({ params, input }) => logicalReaders.removeReaders(params.name, input.readers),
    setReaderProperties: ({ params, input }) => logicalReaders.setProperties(params.name, input.properties),
    getReaderProperty: async ({ params }) => ({
      value: await logicalReaders.getPropertyValue(params.name, params.property),
    }),
  };
}

/** Puts the exception's name where a problem document takes its `failure` from. */
function namingExceptions<Table extends Record<string, (asked: never) => unknown>>(table: Table): Table {
  const naming = (handler: (asked: never) => unknown) => async (asked: never) => {
    try {
      return await handler(asked);
    } catch (error) {
      throw error instanceof AleException
        ? Object.assign(error, { failure: `${error.exception}Exception` })
        : error;
    }
  };
  return Object.fromEntries(Object.entries(table).map(([id, handler]) => [id, naming(handler)])) as Table;
}
