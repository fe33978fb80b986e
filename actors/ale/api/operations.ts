import type { Operations } from "../../kit/operations.ts";
import { ecSpec, lrSpec } from "../spec/schema.ts";
import * as schemas from "./schemas.ts";

const SPEC = "/api/ale/specs/{name}";
const READER = "/api/ale/readers/{name}";

export const aleOperations = {
  getAleVersions: {
    method: "GET",
    path: "/api/ale",
    summary: "The versions of the standard and the vendor",
    output: schemas.versions,
  },

  listSpecs: {
    method: "GET",
    path: "/api/ale/specs",
    summary: "The names of all specs",
    output: schemas.names,
  },
  defineSpec: { method: "POST", path: SPEC, summary: "Defines a spec, given as JSON or XML", input: ecSpec },
  getSpec: { method: "GET", path: SPEC, summary: "A spec, as JSON or by Accept as XML", output: ecSpec },
  undefineSpec: { method: "DELETE", path: SPEC, summary: "Removes a spec and its subscribers" },
  getSpecStatus: {
    method: "GET",
    path: `${SPEC}/status`,
    summary: "A spec's state and last report",
    output: schemas.specStatus,
  },
  pollSpec: {
    method: "POST",
    path: `${SPEC}/poll`,
    summary: "The reports of the running or next cycle, as JSON or by Accept as XML",
    role: "read",
    output: schemas.ecReports,
  },
  runImmediate: {
    method: "POST",
    path: "/api/ale/immediate",
    summary: "Runs one cycle of a spec that is not kept",
    input: ecSpec,
    output: schemas.ecReports,
  },

  listSubscribers: {
    method: "GET",
    path: `${SPEC}/subscribers`,
    summary: "Where a spec's reports go",
    output: schemas.names,
  },
  subscribeToSpec: {
    method: "POST",
    path: `${SPEC}/subscribers`,
    summary: "Sends a spec's reports to a URI",
    input: schemas.subscriber,
  },
  unsubscribeFromSpec: {
    method: "DELETE",
    path: `${SPEC}/subscribers`,
    summary: "Stops sending a spec's reports to a URI",
    input: schemas.subscriber,
  },

  listLogicalReaders: {
    method: "GET",
    path: "/api/ale/readers",
    summary: "The names of all logical readers",
    output: schemas.names,
  },
  defineLogicalReader: {
    method: "POST",
    path: READER,
    summary: "Defines a logical reader, given as JSON or XML",
    input: lrSpec,
  },
  updateLogicalReader: {
    method: "PUT",
    path: READER,
    summary: "Replaces a logical reader's definition",
    input: lrSpec,
  },
  getLogicalReader: {
    method: "GET",
    path: READER,
    summary: "A logical reader, as JSON or by Accept as XML",
    output: lrSpec,
  },
  undefineLogicalReader: { method: "DELETE", path: READER, summary: "Removes a logical reader" },
  setMembers: {
    method: "PUT",
    path: `${READER}/readers`,
    summary: "Replaces a composite's members",
    input: schemas.members,
  },
  addMembers: {
    method: "POST",
    path: `${READER}/readers/add`,
    summary: "Adds members to a composite",
    input: schemas.members,
  },
  removeMembers: {
    method: "POST",
    path: `${READER}/readers/remove`,
    summary: "Removes members from a composite",
    input: schemas.members,
  },
  setReaderProperties: {
    method: "PUT",
    path: `${READER}/properties`,
    summary: "Sets a logical reader's properties",
    input: schemas.properties,
  },
  getReaderProperty: {
    method: "GET",
    path: `${READER}/properties/{property}`,
    summary: "One property, without a value if it is not set",
    output: schemas.propertyValue,
  },
} as const satisfies Operations;
