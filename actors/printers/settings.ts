import * as v from "valibot";
import { parseAddress } from "../../drivers/link/address.ts";
import { handleSetting } from "../kit/devices.ts";
import { about, integer, parsed, period, retrySettings } from "../kit/settings.ts";
import { MOST_LENT_AT_ONCE } from "./loan-format.ts";
import { parseRange } from "./serial-range.ts";

export const MOST_TEMPLATE_BYTES = 256 * 1024;

const name = v.pipe(v.string(), v.nonEmpty(), v.maxLength(100));

const templateSource = v.strictObject({
  zpl: about("The template itself.", v.optional(v.pipe(v.string(), v.maxLength(MOST_TEMPLATE_BYTES)))),
  file: about(
    "The file that holds the template.",
    v.optional(v.pipe(v.string(), v.nonEmpty(), v.maxLength(4096), v.metadata({ file: true }))),
  ),
});

export const printerSettings = v.strictObject({
  at: about(
    "Where the printer is: tcp://HOST, on port 9100 unless given, or serial:///dev/NAME, at 9600 baud unless given.",
    parsed((text) => parseAddress(text, { port: 9100, baud: 9600 })),
  ),
  handle: handleSetting,
  templates: about(
    "Label templates by name, each as zpl or in a file. Without any, a label shows its EPC.",
    v.optional(v.pipe(v.record(name, templateSource), v.maxEntries(100)), {}),
  ),
  serials: about(
    "Ranges of serial numbers by name, each like urn:epc:pat:sgtin-96:3.0614141.812345.[1-100000].",
    v.optional(v.pipe(v.record(name, parsed(parseRange)), v.maxEntries(10_000)), {}),
  ),
  borrow: about(
    "The serials that the hub shares out, each with how many of its numbers to keep in hand for printing offline.",
    v.optional(v.pipe(v.record(name, integer(1, MOST_LENT_AT_ONCE)), v.maxEntries(10_000)), {}),
  ),
  tries: about("How many labels the printer may void before a job fails.", v.optional(integer(1, 10), 3)),
  readTid: about("Whether to read each tag's 96-bit TID too.", v.optional(v.boolean(), false)),
  maxQueued: about("How many jobs may wait. Any more are refused.", v.optional(integer(1, 10_000), 1000)),
  keepJobs: about(
    "How many ended jobs are remembered, and so guarded against a second submission.",
    v.optional(integer(1, 10_000), 1000),
  ),
  pollEvery: about("How often an idle printer is asked for its status.", v.optional(period, "2s")),
  timeout: about("How long connecting, or the answer to one query, may take.", v.optional(period, "5s")),
  printTimeout: about(
    "How long a printer without a fault may take over a label, before the job ends as unknown.",
    v.optional(period, "30s"),
  ),
  reconnectAfter: about(
    "How long a printer may stay silent before the connection is made anew.",
    v.optional(period, "60s"),
  ),
  ...retrySettings,
});

export type PrinterSettings = v.InferOutput<typeof printerSettings>;
export type TemplateSource = v.InferOutput<typeof templateSource>;
