import { randomBytes } from "node:crypto";
import { decodeEpc } from "../../drivers/epc/index.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { labelFormat } from "../../drivers/zpl/commands.ts";
import type { EncodeResult, FieldReply } from "../../drivers/zpl/replies.ts";
import type { Host } from "../kit/host.ts";
import type { Jobs } from "./jobs.ts";
import type { Labels } from "./labels.ts";
import type { PrintJob } from "./model.ts";
import { hexOf, type Span, split } from "./serial-range.ts";
import type { SerialSource } from "./serial-source.ts";
import type { PrinterSettings } from "./settings.ts";
import { type Evidence, isConclusive, judge } from "./verdict.ts";

/** What taking jobs and printing them both work with. */
export interface Shop {
  host: Host;
  settings: PrinterSettings;
  jobs: Jobs;
  labels: Labels;
  serials: SerialSource;
}

/** One try at one job. */
interface Attempt {
  job: PrintJob;
  /** Tells the printer's words about this label from those about an earlier one. */
  token: string;
  /** Present from the moment that the label is sent. */
  evidence?: Evidence;
}

export interface Prepared {
  hex: string;
  format: string;
}

export function exhausted(name: string, { borrowed }: Span, why = "is used up"): ReadpointError {
  if (borrowed) {
    return new ReadpointError(
      "unavailable",
      `The range ${quote(name)} has no number to spare until the hub lends more. Check the connection and the log, or raise borrow.`,
    );
  }
  return new ReadpointError(
    "conflict",
    `The range ${quote(name)} ${why}. Widen it under serials in the tree file.`,
  );
}

/** The one label that is under way. */
export class Press {
  readonly #shop: Shop;
  #attempt: Attempt | undefined;

  constructor(shop: Shop) {
    this.#shop = shop;
  }

  /** The printer has a label of ours. */
  get loaded(): boolean {
    return this.#attempt?.evidence !== undefined;
  }

  get heardEnough(): boolean {
    const evidence = this.#attempt?.evidence;
    return evidence !== undefined && isConclusive(evidence);
  }

  /** Ends the job that an earlier incarnation was printing. */
  recover(): void {
    const { jobs } = this.#shop;
    for (const { id, state, hex = "" } of jobs.open) {
      if (state === "printing") jobs.end(id, judge({ hex }, "The gateway stopped while printing it."));
    }
  }

  /** Resolves once the disk says that the next job is printing, and that its serial number is spent. */
  async prepare(): Promise<Prepared> {
    const { host, settings, jobs, labels } = this.#shop;
    const job = jobs.next;
    if (!job) throw new Error("No job is waiting.");
    const attempt = { job, token: randomBytes(4).toString("hex").toUpperCase() };
    this.#attempt = attempt;
    jobs.update(job.id, { state: "printing" });

    const hex = await this.#chooseEpc(job);
    if (this.#attempt !== attempt || host.signal.aborted) throw new Error("The label was given up.");
    const format = labelFormat({
      body: labels.render(job, hex),
      hex,
      token: attempt.token,
      readTid: settings.readTid,
    });
    jobs.update(job.id, { hex, epc: decodeEpc(hex).id });
    await host.committed();
    return { hex, format };
  }

  sent(hex: string): void {
    if (this.#attempt) this.#attempt.evidence = { hex };
  }

  hear(reply: FieldReply | EncodeResult): void {
    const { evidence, token } = this.#attempt ?? {};
    if (!evidence) return;
    if (reply.kind === "result") evidence.result = reply;
    else if (reply.name.endsWith(`${token}TID`)) evidence.tid = reply.value;
    else if (reply.name.endsWith(`${token}EPC`)) evidence.readBack = reply.value || (evidence.readBack ?? "");
  }

  /** Fails a job that cannot be printed at all. */
  refuse(detail: string): void {
    const job = this.#attempt?.job;
    this.#attempt = undefined;
    if (job) this.#shop.jobs.end(job.id, { state: "failed", reason: "refused", detail });
  }

  /** Ends the job, or puts it back at the head of the queue if it surely made no usable label. */
  finish(interruption?: string): void {
    const { host, settings, jobs } = this.#shop;
    const { job, evidence } = this.#attempt ?? {};
    this.#attempt = undefined;
    if (!job) return;
    if (!evidence) return void jobs.update(job.id, { ...unnumbered(job), state: "queued" });

    const ending = judge(evidence, interruption);
    const voided = Math.max(evidence.result?.voided ?? 0, ending.reason === "voided" ? 1 : 0);
    const voids = job.voids + voided;
    if (voided > 0) host.count("voids", voided);
    if (ending.reason !== "voided" || voids >= settings.tries) jobs.end(job.id, { ...ending, voids });
    else jobs.update(job.id, { ...unnumbered(job), state: "queued", voids });
  }

  async #chooseEpc({ hex = "", serials: name }: PrintJob): Promise<string> {
    const { labels, serials } = this.#shop;
    if (name === undefined) {
      await this.#withhold(hex);
      return hex;
    }
    const range = labels.range(name);
    const serial = await serials.take(range);
    if (serial === undefined) throw exhausted(name, range);
    return hexOf(range, serial);
  }

  /** Keeps a range from giving out a number that a caller chose. */
  async #withhold(hex: string): Promise<void> {
    const { labels, serials } = this.#shop;
    const { product, serial } = split(hex);
    const ranged = [...labels.ranges.values()].some((range) => range.product === product);
    if (ranged && /^\d+$/.test(serial)) await serials.take({ product, first: serial, last: serial });
  }
}

/** Each try takes a new serial number, since a voided label may hold the last one. */
function unnumbered({ serials }: PrintJob): Partial<PrintJob> {
  return serials === undefined ? {} : { hex: undefined, epc: undefined };
}
