import * as v from "valibot";
import type { Operations } from "../../../kit/operations.ts";
import { identifier, pageOf, paging } from "../fields.ts";
import { imported, type Kind, recordSchema, search } from "./model.ts";

/** Every kind of record has the same operations. */
export function masterOperations(kind: Kind) {
  const all = `/api/${kind}` as const;
  const one = `${all}/{id}` as const;
  const record = recordSchema(kind);
  const page = pageOf(record);
  return {
    list: {
      method: "GET",
      path: all,
      summary: `Lists the ${kind}`,
      input: v.strictObject(paging),
      output: page,
    },
    create: {
      method: "POST",
      path: all,
      summary: `Adds to the ${kind}`,
      input: record,
      output: record,
      status: 201,
    },
    find: {
      method: "POST",
      path: `${all}/find`,
      summary: `Finds ${kind} by their attributes`,
      role: "read",
      input: search,
      output: page,
    },
    import: {
      method: "POST",
      path: `${all}/import`,
      summary: `Adds and updates ${kind}, all or none, from the CSV in the body. The query takes text, decimal and dates.`,
      output: imported,
    },
    get: { method: "GET", path: one, summary: `One of the ${kind}`, output: record },
    update: {
      method: "PUT",
      path: one,
      summary: `Replaces one of the ${kind}`,
      input: recordSchema(kind, v.optional(identifier)),
      output: record,
    },
    delete: { method: "DELETE", path: one, summary: `Deletes one of the ${kind}` },
  } as const satisfies Operations;
}
