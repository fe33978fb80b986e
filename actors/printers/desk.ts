// Where callers hand in jobs and ask about them, whatever state the printer is in.
import { createHash, randomUUID } from "node:crypto";
import * as v from "valibot";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { printerCalls } from "./calls.ts";
import { hasEnded, type JobRequest, jobRequest, LONGEST_WAIT_MS, type PrintJob } from "./model.ts";
import { exhausted, type Shop } from "./press.ts";
import type { Status } from "./status.ts";

export function openDesk(shop: Shop, status: Status, onQueued: () => void): void {
  const { host, settings, jobs, labels, serials } = shop;

  /** Nobody is told of an end that a power cut could still undo. */
  async function settled(job: PrintJob): Promise<PrintJob> {
    if (hasEnded(job)) await host.committed();
    return job;
  }

  host.answer(printerCalls.info, async () => {
    const left: Record<string, string> = {};
    for (const [name, range] of labels.ranges) left[name] = String(await serials.left(range));
    const { state, detail, identity } = status;
    const stock = { queued: jobs.open.length, templates: labels.describe(), serials: left };
    return { handle: settings.handle, state, detail, identity, ...stock };
  });

  host.answer(printerCalls.submit, async (request) => {
    const job = await submit(shop, checked(request));
    onQueued();
    return job;
  });

  host.answer(printerCalls.job, async ({ id, waitMs = 0 }) =>
    settled(await jobs.wait(id, Math.min(waitMs, LONGEST_WAIT_MS))),
  );

  host.answer(printerCalls.jobs, ({ state, limit = 100 }) =>
    jobs
      .newestFirst()
      .filter((job) => state === undefined || job.state === state)
      .slice(0, limit),
  );

  host.answer(printerCalls.cancel, ({ id }) => {
    const job = jobs.get(id);
    if (job.reason === "cancelled") return settled(job);
    if (job.state !== "queued") {
      throw new ReadpointError(
        "conflict",
        `The job ${quote(id)} is ${job.state}. Only a queued one can be cancelled.`,
      );
    }
    return settled(jobs.end(id, { state: "failed", reason: "cancelled", detail: "It was cancelled." }));
  });
}

/** Statecharts call this too, and no schema stands before them. */
function checked(request: unknown): JobRequest {
  const { success, output, issues } = v.safeParse(jobRequest, request, { abortEarly: true });
  if (success) return output;
  throw new ReadpointError("invalid", `${v.getDotPath(issues[0]) ?? "The job"}: ${issues[0].message}`);
}

async function submit(
  { host, settings, jobs, labels, serials }: Shop,
  request: JobRequest,
): Promise<PrintJob> {
  const id = request.id ?? randomUUID();
  const digest = digestOf(request);
  const order = jobs.digestOf(id) === undefined ? labels.order(id, request) : undefined;
  const left = await (order?.serials === undefined ? undefined : serials.left(labels.range(order.serials)));
  host.signal.throwIfAborted();

  // Asked again, since a twin of this request may have come in meanwhile.
  const earlier = jobs.digestOf(id);
  if (!order || earlier !== undefined) {
    if (earlier !== digest) {
      throw new ReadpointError("conflict", `The id ${quote(id)} belongs to a different job. Choose another.`);
    }
    await host.committed();
    return jobs.get(id);
  }

  const { open } = jobs;
  if (open.length >= settings.maxQueued) {
    const problem = `${host.name} has ${open.length} jobs waiting, which is its maxQueued. Wait, or cancel some.`;
    throw new ReadpointError("unavailable", problem);
  }
  if (order.serials !== undefined && left !== undefined) {
    const promised = open.filter((job) => job.serials === order.serials && job.hex === undefined).length;
    if (left <= promised)
      throw exhausted(
        order.serials,
        labels.range(order.serials),
        left > 0 ? "is used up by the waiting jobs" : undefined,
      );
  }
  const submittedAt = new Date(host.clock.wall()).toISOString();
  const job: PrintJob = { ...order, printer: host.name, state: "queued", voids: 0, submittedAt };
  await jobs.add(job, digest);
  return job;
}

function digestOf({ template, epc, serials, data = {} }: JobRequest): string {
  const values = Object.keys(data)
    .sort()
    .map((name) => [name, String(data[name])]);
  return createHash("sha256")
    .update(JSON.stringify([template, epc, serials, values]))
    .digest("base64");
}
