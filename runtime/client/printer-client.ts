import { type DeviceSelector, findDevices, pickDevice } from "../../actors/kit/devices.ts";
import {
  hasEnded,
  type JobRequest,
  type JobState,
  type PrinterInfo,
  type PrintJob,
} from "../../actors/printers/model.ts";
import { printerOperations as operations } from "../../actors/printers/operations.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { type CallOptions, Client } from "./client.ts";
import type { Target } from "./transport.ts";

/** A longer wait is made of several requests, since proxies end idle ones. */
const LONGEST_POLL_MS = 20_000;

/** One printer of a gateway. Every failure is a `ReadpointError`; a job that failed is a result, not a failure. */
export class PrinterClient {
  readonly name: string;
  readonly #client: Client;

  /** Sends nothing yet. To go by handle or group, use `find`. */
  constructor(target: Target, name: string, options: Pick<CallOptions, "timeout"> = {}) {
    this.name = name;
    this.#client = new Client(target, options);
  }

  /** The status of every printer, or of those that fit. */
  static async list(
    target: Target,
    selector: DeviceSelector = {},
    options?: CallOptions,
  ): Promise<PrinterInfo[]> {
    return findDevices(await new Client(target).call(operations.listPrinters, {}, {}, options), selector);
  }

  /** The one printer that fits; without a selector, the gateway's only printer. */
  static async find(
    target: Target,
    selector: DeviceSelector = {},
    options?: CallOptions,
  ): Promise<PrinterClient> {
    const { name } = pickDevice(await PrinterClient.list(target, {}, options), selector, "printer");
    return new PrinterClient(target, name, options);
  }

  status(options?: CallOptions): Promise<PrinterInfo> {
    return this.#client.call(operations.getPrinter, { name: this.name }, undefined, options);
  }

  /** Resolves once the job is on the gateway's disk. With an `id`, it is safe to call again. */
  submit(request: JobRequest = {}, options?: CallOptions): Promise<PrintJob> {
    return this.#client.call(operations.submitPrintJob, { name: this.name }, request, options);
  }

  /** The job once it has ended. After `timeout` this throws, and the job goes on. */
  async wait(id: string, { timeout = this.#client.timeout, signal }: CallOptions = {}): Promise<PrintJob> {
    const deadline = performance.now() + timeout;
    for (;;) {
      const waitMs = Math.min(Math.max(Math.ceil(deadline - performance.now()), 0), LONGEST_POLL_MS);
      const job = await this.#client.call(
        operations.getPrintJob,
        { name: this.name, id },
        { waitMs: String(waitMs) },
        { timeout: waitMs + this.#client.timeout, signal },
      );
      if (hasEnded(job)) return job;
      if (performance.now() < deadline) continue;
      const { detail } = await this.status({ signal });
      throw new ReadpointError(
        "timeout",
        `The job ${quote(id)} is still ${job.state} after ${timeout} ms, and stays in the queue. ${detail}`,
      );
    }
  }

  /** Submits a job and waits for its end. */
  async print(request: JobRequest = {}, options?: CallOptions): Promise<PrintJob> {
    const { id } = await this.submit(request, { signal: options?.signal });
    return this.wait(id, options);
  }

  job(id: string, options?: CallOptions): Promise<PrintJob> {
    return this.#client.call(operations.getPrintJob, { name: this.name, id }, {}, options);
  }

  /** Newest first. */
  jobs(
    { state, limit }: { state?: JobState; limit?: number } = {},
    options?: CallOptions,
  ): Promise<PrintJob[]> {
    const query = { state, limit: limit?.toString() };
    return this.#client.call(operations.listPrintJobs, { name: this.name }, query, options);
  }

  /** Only a queued job can be cancelled. */
  cancel(id: string, options?: CallOptions): Promise<PrintJob> {
    return this.#client.call(operations.cancelPrintJob, { name: this.name, id }, undefined, options);
  }
}
