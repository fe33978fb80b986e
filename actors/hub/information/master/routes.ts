import { ReadpointError } from "../../../../drivers/errors.ts";
import { decodeText } from "../../../../drivers/text.ts";
import { serveOperations } from "../../../kit/operations.ts";
import { type Mount, readQuery } from "../../../kit/routes.ts";
import type { Repository } from "../../store/repository.ts";
import { importOptions, type Kind } from "./model.ts";
import { masterOperations } from "./operations.ts";

const MOST_BYTES = 8 * 2 ** 20;
const WORKBOOKS = ["504b0304", "d0cf11e0"];

export function masterRoutes(kind: Kind, repository: Repository): Mount {
  const table = masterOperations(kind);
  const mount = serveOperations(`/api/${kind}`, table, {
    list: ({ input }) => repository.findRecords({ kind, where: [], ...input }),
    create: ({ input }) => repository.createRecord({ kind, entry: input }),
    find: ({ input }) => repository.findRecords({ kind, ...input }),
    async import({ request }) {
      const options = readQuery(request, importOptions);
      return repository.importRecords({ kind, options, csv: await csvOf(request) });
    },
    get: ({ params }) => repository.getRecord({ kind, ...params }),
    update: ({ params, input }) => repository.updateRecord({ kind, ...params, fields: input }),
    delete: ({ params }) => repository.deleteRecord({ kind, ...params }),
  });

  // Operation ids must differ from kind to kind.
  async function describe() {
    const { describeOperations } = await import("../../../kit/operations-openapi.ts");
    const entries = Object.entries(table).map(([verb, operation]) => [`${verb}-${kind}`, operation]);
    return describeOperations(Object.fromEntries(entries));
  }
  return { ...mount, describe, bodyLimit: MOST_BYTES };
}

async function csvOf(request: Request): Promise<string> {
  const bytes = Buffer.from(await request.arrayBuffer());
  if (!WORKBOOKS.includes(bytes.toString("hex", 0, 4))) return decodeText(bytes, "CSV");
  throw new ReadpointError("invalid", "The body is a workbook or an archive. Save it as CSV in UTF-8.");
}
