import http from "node:http";
import { assign, fromCallback, setup } from "xstate";
import { type DestinationRule, dialOptions } from "../../drivers/destinations.ts";
import { messageOf } from "../../drivers/errors.ts";
import { backoffDelay } from "../kit/backoff.ts";
import { type Armed, defineTrigger, fire, type SettingsOf, SOURCE_BACKOFF, sourceFault } from "./firing.ts";

type Input = Armed<SettingsOf<"http"> & { rule?: DestinationRule }>;
type Answer = { type: "message" | "nothing" } | { type: "failed"; cause: string };

/** A source may hold a request until it has news. After this long it is asked anew. */
const LONGEST_WAIT = 60_000;
const REST = 1000;

/** One GET. Only the first byte of the body is waited for, and no redirect is followed. */
const request = fromCallback<Answer, Input>(({ input: { host, settings }, sendBack }) => {
  const url = new URL(settings.url);
  const over = new AbortController();
  const hangUp = (): void => {
    host.signal.removeEventListener("abort", hangUp);
    over.abort();
  };
  const answer = host.guard((event: Answer) => over.signal.aborted || sendBack(event));
  const fail = (error: unknown): void => answer({ type: "failed", cause: messageOf(error) });

  async function ask(): Promise<void> {
    const client = url.protocol === "https:" ? await import("node:https") : http;
    const options = { agent: false, signal: over.signal, ...dialOptions(settings.rule, url.hostname) };
    const asked = client.get(url, options, (response) => {
      const { statusCode = 0 } = response.on("error", fail);
      if (statusCode >= 300 && statusCode !== 304) return fail(`it answers with HTTP ${statusCode}.`);
      response.once("data", () => answer({ type: "message" })).on("end", () => answer({ type: "nothing" }));
    });
    asked.on("error", fail);
  }

  host.signal.addEventListener("abort", hangUp);
  ask().catch(fail);
  return hangUp;
});

const logic = setup({
  types: {} as { input: Input; context: Input & { failures: number }; events: Answer },
  actors: { request },
  delays: { retry: ({ context }) => backoffDelay(context.failures, SOURCE_BACKOFF) },
  actions: {
    fire: ({ context }) => fire(context),
    reportFailure: ({ context: { host, settings }, event }) =>
      event.type === "failed" && sourceFault(host, new URL(settings.url).origin, event.cause),
    clearFault: ({ context }) => context.host.fault(undefined),
  },
}).createMachine({
  id: "http-trigger",
  context: ({ input }) => ({ ...input, failures: 0 }),
  initial: "asking",
  states: {
    asking: {
      invoke: { src: "request", input: ({ context }) => context },
      on: { message: { target: "resting", actions: "fire" }, nothing: "resting", failed: "absent" },
      after: { [LONGEST_WAIT]: { target: "asking", reenter: true } },
    },
    resting: { entry: ["clearFault", assign({ failures: 0 })], after: { [REST]: "asking" } },
    absent: {
      entry: ["reportFailure", assign({ failures: ({ context }) => context.failures + 1 })],
      after: { retry: "asking" },
    },
  },
});

export default defineTrigger("Asks a URL again and again, and fires on each answer that has a body.", logic);
