// Keeps a tail or a trace open, over HTTP or through a broker, until it is interrupted or its time is up.
import { randomBytes } from "node:crypto";
import { ReadpointError } from "../../drivers/errors.ts";
import { either } from "../../drivers/suggest.ts";
import { Client } from "../client/client.ts";
import type { Operator } from "../control/operator.ts";
import { withOperator } from "./broker-flags.ts";
import type { GatewayFlags } from "./gateway-flags.ts";
import { interruption } from "./terminal.ts";

export interface FollowFlags extends GatewayFlags {
  /** In milliseconds. */
  for?: number;
}

export interface Subject<Item> {
  op: "tail" | "trace";
  body: object;
  listen(client: Client, signal: AbortSignal): Promise<AsyncIterable<Item>>;
  show(item: Item): void;
}

const LEASE_SECONDS = 15;
const RENEW_MS = 5000;
const GOODBYE_MS = 1000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export async function follow<Item>(flags: FollowFlags, subject: Subject<Item>): Promise<void> {
  const duration = flags.for === undefined ? undefined : Math.min(flags.for, LONGEST_TIMER_MS);
  const end = new AbortController();
  interruption().addEventListener("abort", () => end.abort());
  let isOpen = false;
  // The time runs from the first item, which says that the tap is open.
  const show = (item: Item): void => {
    if (!isOpen && duration !== undefined) setTimeout(() => end.abort(), duration).unref();
    isOpen = true;
    if (!end.signal.aborted) subject.show(item);
  };
  try {
    if (flags.mqtt === undefined) {
      for await (const item of await subject.listen(new Client(flags), end.signal)) show(item);
    } else {
      await withOperator(flags, async (operator) =>
        lease(operator, flags.to ?? (await onlyGateway(operator)), { ...subject, show }, end.signal),
      );
    }
  } catch (error) {
    if (!end.signal.aborted) throw error;
  }
}

async function onlyGateway(operator: Operator): Promise<string> {
  const online = (await operator.fleet()).filter(({ state }) => state === "online").map(({ id }) => id);
  if (online.length === 1 && online[0]) return online[0];
  if (online.length === 0) throw new ReadpointError("not-found", "No gateway is online at this broker.");
  throw new ReadpointError("invalid", `Several gateways are online. Name one with --to: ${either(online)}.`);
}

/** Each request takes over the items of the one before it, so none is missed or repeated. */
async function lease<Item>(operator: Operator, gateway: string, subject: Subject<Item>, signal: AbortSignal) {
  const body = { ...subject.body, tap: randomBytes(8).toString("hex") };
  const onProgress = (item: unknown): void => subject.show(item as Item);
  let renewals: NodeJS.Timeout | undefined;
  try {
    await new Promise<void>((done, fail) => {
      const ask = (): void => {
        operator.ask(gateway, subject.op, { ...body, seconds: LEASE_SECONDS }, { onProgress }).catch(fail);
      };
      if (signal.aborted) return done();
      signal.addEventListener("abort", () => done());
      renewals = setInterval(ask, RENEW_MS);
      ask();
    });
  } finally {
    clearInterval(renewals);
  }
  // It would expire anyway. This frees it for others at once.
  await operator.ask(gateway, subject.op, { ...body, seconds: 0 }, { timeout: GOODBYE_MS }).catch(() => {});
}
