import * as v from "valibot";
import { deviceQuery } from "../kit/devices.ts";
import type { Operations } from "../kit/operations.ts";
import { about } from "../kit/settings.ts";
import { job, jobRequest, jobState, LONGEST_WAIT_MS, printerInfo } from "./model.ts";

function upTo(most: number): v.GenericSchema<string, number> {
  const message = `give a whole number up to ${most}.`;
  return v.pipe(v.string(), v.digits(message), v.transform(Number), v.maxValue(most, message));
}

export const printerOperations = {
  listPrinters: {
    method: "GET",
    path: "/api/printers",
    summary: "Find printers",
    input: deviceQuery,
    output: v.array(printerInfo),
  },
  getPrinter: {
    method: "GET",
    path: "/api/printers/{name}",
    summary: "Get a printer's status and identity",
    output: printerInfo,
  },
  submitPrintJob: {
    method: "POST",
    path: "/api/printers/{name}/jobs",
    summary: "Queue one label; answered once the job is on disk",
    input: v.optional(jobRequest, {}),
    output: job,
    status: 202,
  },
  listPrintJobs: {
    method: "GET",
    path: "/api/printers/{name}/jobs",
    summary: "List a printer's jobs, newest first",
    input: v.strictObject({
      state: about("Only the jobs in this state.", v.optional(jobState)),
      limit: about("How many at most; 100 unless given.", v.optional(upTo(20_000))),
    }),
    output: v.array(job),
  },
  getPrintJob: {
    method: "GET",
    path: "/api/printers/{name}/jobs/{id}",
    summary: "Get a job, or wait for its end",
    input: v.strictObject({
      waitMs: about(
        "How long to wait for the job to end, in milliseconds.",
        v.optional(upTo(LONGEST_WAIT_MS)),
      ),
    }),
    output: job,
  },
  cancelPrintJob: {
    method: "DELETE",
    path: "/api/printers/{name}/jobs/{id}",
    summary: "Cancel a queued job",
    output: job,
  },
} as const satisfies Operations;
