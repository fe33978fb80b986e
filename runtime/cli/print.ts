import { parseDuration } from "../../actors/kit/settings.ts";
import type { PrintJob } from "../../actors/printers/model.ts";
import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";
import { PrinterClient } from "../client/printer-client.ts";
import { type GatewayFlags, withGateway } from "./gateway-flags.ts";

interface Flags extends GatewayFlags {
  template?: string;
  set?: string[];
  epc?: string;
  serials?: string;
  id?: string;
  count?: number;
  wait: boolean;
  timeout: string;
  jobs?: boolean;
  cancel?: string;
}

const MOST_LABELS = 10_000;

export default async function print(selector: string | undefined, flags: Flags): Promise<void> {
  const { count = 1 } = flags;
  const timeout = parseDuration(flags.timeout);
  const data = Object.fromEntries((flags.set ?? []).map(assignment));
  if (count < 1 || count > MOST_LABELS) {
    throw new ReadpointError("invalid", `--count is ${count}. Give 1 to ${MOST_LABELS}.`);
  }
  await withGateway(flags, { kind: "printer", selector }, async (target) =>
    printOn(await PrinterClient.find(target, selector), flags, data, timeout),
  );
}

async function printOn(printer: PrinterClient, flags: Flags, data: Record<string, string>, timeout: number) {
  const { template, epc, serials, id, count = 1 } = flags;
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

function assignment(text: string): [string, string] {
  const cut = text.indexOf("=");
  if (cut < 1) throw new ReadpointError("invalid", `${quote(text)} sets nothing. Write --set NAME=VALUE.`);
  return [text.slice(0, cut), text.slice(cut + 1)];
}

function line({ id, state, epc = "-", detail }: PrintJob): string {
  return [id, state, epc, detail].filter(Boolean).join("  ");
}
