// Jobs and printers as callers see them. Clients load this file too.
import * as v from "valibot";
import { about } from "../kit/settings.ts";

const MOST_VALUES = 64;
const MOST_DATA_BYTES = 4096;
export const LONGEST_WAIT_MS = 60_000;

const text = v.pipe(v.string(), v.nonEmpty(), v.maxLength(500));
const optionalText = (description: string) => about(description, v.optional(v.string()));

export const jobRequest = v.strictObject({
  id: about(
    "Your own name for the job. Submitting it again returns the same job, and prints nothing more.",
    v.optional(
      v.pipe(
        v.string(),
        v.check(
          (id) => /^(?!\.+$)\P{C}{1,200}$/u.test(id),
          "give 1 to 200 characters, no control characters, and not only dots.",
        ),
      ),
    ),
  ),
  template: about("The template's name. Needed if the printer has several.", v.optional(text)),
  data: about(
    "A value for each of the template's placeholders.",
    v.optional(
      v.pipe(
        v.record(v.string(), v.union([v.string(), v.pipe(v.number(), v.finite())], "give text or a number.")),
        v.maxEntries(MOST_VALUES, `give at most ${MOST_VALUES} values.`),
        v.check(
          (data) => new TextEncoder().encode(JSON.stringify(data)).length <= MOST_DATA_BYTES,
          `give at most ${MOST_DATA_BYTES} bytes, as JSON.`,
        ),
      ),
    ),
  ),
  epc: about(
    "The EPC to encode, as hex or a URI. Without it, the job takes a serial number.",
    v.optional(text),
  ),
  serials: about("The range to take that number from. Needed if the printer has several.", v.optional(text)),
});

export const jobState = v.picklist(["queued", "printing", "printed", "failed", "unknown"]);

export const job = v.object({
  id: v.string(),
  printer: v.string(),
  state: about("It ends as printed, failed or unknown, and then never changes.", jobState),
  template: v.optional(v.string()),
  data: v.record(v.string(), v.string()),
  serials: optionalText("The range that its serial number comes from."),
  hex: optionalText("The EPC to encode. One from a range is chosen just before printing."),
  epc: optionalText("The same as an identity URI."),
  tid: v.optional(v.string()),
  voids: about("How many labels the printer voided.", v.number()),
  reason: about(
    "Why it failed.",
    v.optional(v.picklist(["cancelled", "refused", "voided", "mismatch", "unreadable"])),
  ),
  detail: optionalText("What happened, and what to do about it."),
  submittedAt: v.string(),
  endedAt: v.optional(v.string()),
});

export const printerInfo = v.object({
  name: v.string(),
  type: v.string(),
  groups: v.array(v.string()),
  handle: v.optional(v.string()),
  state: about(
    "connecting, online, offline, silent, paperOut, ribbonOut, headOpen, paused or faulted.",
    v.string(),
  ),
  detail: v.string(),
  identity: v.optional(v.object({ model: v.string(), firmware: v.string(), dotsPerMm: v.number() })),
  queued: about("How many jobs have not ended.", v.number()),
  templates: about("The values that each template needs.", v.record(v.string(), v.array(v.string()))),
  serials: about("How many numbers each range has left, in decimal.", v.record(v.string(), v.string())),
});

export type JobRequest = v.InferOutput<typeof jobRequest>;
export type JobState = v.InferOutput<typeof jobState>;
export type PrintJob = v.InferOutput<typeof job>;
export type PrinterInfo = v.InferOutput<typeof printerInfo>;

export function hasEnded({ state }: PrintJob): boolean {
  return state !== "queued" && state !== "printing";
}
