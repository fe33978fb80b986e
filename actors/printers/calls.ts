import { defineCall } from "../kit/call.ts";
import type { JobRequest, JobState, PrinterInfo, PrintJob } from "./model.ts";

/** What every printer answers: `host.call("labels", printerCalls.submit, { data })`. */
export const printerCalls = {
  info: defineCall<undefined, Omit<PrinterInfo, "name" | "type" | "groups">>("printer.info"),
  /** Resolves once the job is on disk. */
  submit: defineCall<JobRequest, PrintJob>("printer.submit"),
  /** With `waitMs`, answers when the job ends or that time is up, whichever comes first. */
  job: defineCall<{ id: string; waitMs?: number }, PrintJob>("printer.job"),
  /** Newest first. */
  jobs: defineCall<{ state?: JobState; limit?: number }, PrintJob[]>("printer.jobs"),
  /** Only a queued job can be cancelled. */
  cancel: defineCall<{ id: string }, PrintJob>("printer.cancel"),
};
