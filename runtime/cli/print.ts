import type { PrintJob } from "../../actors/printers/model.ts";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import { PrinterClient } from "../client/printer-client.ts";
import { type GatewayFlags, withGateway } from "./gateway-flags.ts";

interface Flags extends GatewayFlags {
  template?: string;
  set?: Record<string, string>;
  epc?: string;
  serials?: string;
  id?: string;
  count?: number;
  wait: boolean;
  /** In milliseconds. */
  timeout: number;
  jobs?: boolean;
  cancel?: string;
}

export default async function print(selector: string | undefined, flags: Flags): Promise<void> {
  await withGateway(flags, { kind: "printer", selector }, async (target) =>
    printOn(await PrinterClient.find(target, selector), flags),
  );
}

async function printOn(printer: PrinterClient, flags: Flags) {
  const { template, set: data = {}, epc, serials, id, count = 1, timeout } = flags;
  const show = (job: PrintJob): void => console.log(flags.json ? JSON.stringify(job) : line(job));
  if (flags.jobs) return (await printer.jobs()).forEach(show);
  if (flags.cancel !== undefined) return show(await printer.cancel(flags.cancel));

  const jobs: PrintJob[] = [];
  try {
    while (jobs.length < count) {
      const numbered = id === undefined || flags.count === undefined ? id : `${id}-${jobs.length + 1}`;
      jobs.push(await printer.submit({ id: numbered, template, data, epc, serials }));
    }
  } catch (error) {
    if (jobs.length === 0) throw error;
    jobs.forEach(show);
    throw new ReadpointError(
      "unavailable",
      `Only ${jobs.length} of ${count} jobs were queued. ${messageOf(error)}`,
    );
  }
  if (!flags.wait) return jobs.forEach(show);

  let bad = 0;
  for (const { id } of jobs) {
    const job = await printer.wait(id, { timeout });
    show(job);
    if (job.state !== "printed") bad++;
  }
  if (bad > 0) throw new ReadpointError("device", `${bad} of ${count} jobs did not end as printed.`);
}

function line({ id, state, epc = "-", detail }: PrintJob): string {
  return [id, state, epc, detail].filter(Boolean).join("  ");
}
