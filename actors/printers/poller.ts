import { sendParent, setup } from "xstate";
import { ASK_ERRORS, ASK_STATUS } from "../../drivers/zpl/commands.ts";
import type { Connection } from "./connection.ts";
import type { Press } from "./press.ts";
import type { PrinterSettings } from "./settings.ts";

interface Context {
  connection: Connection;
  press: Press;
  settings: PrinterSettings;
}

/** The pace while a label is under way. */
const PRINTING_POLL_MS = 100;

/** A printer volunteers nothing, so this keeps asking. Its parent hears the answers, and passes on that one came. */
export const pollerMachine = setup({
  types: {} as { context: Context; input: Context; events: { type: "answered" } | { type: "ask" } },
  actions: {
    askStatus: ({ context }) => context.connection.send(ASK_STATUS),
    askErrors: ({ context }) => context.connection.send(ASK_ERRORS),
    reportSilence: sendParent({ type: "unanswered" }),
  },
  delays: {
    timeout: ({ context }) => context.settings.timeout,
    rest: ({ context: { press, settings } }) =>
      press.loaded ? Math.min(PRINTING_POLL_MS, settings.pollEvery) : settings.pollEvery,
  },
}).createMachine({
  id: "poller",
  context: ({ input }) => input,
  initial: "askingStatus",
  states: {
    askingStatus: {
      entry: "askStatus",
      on: { answered: "resting" },
      after: { timeout: "askingErrors" },
    },
    // With its paper out or its head open, a printer may answer this query alone.
    askingErrors: {
      entry: "askErrors",
      on: { answered: "resting" },
      after: { timeout: { target: "askingStatus", actions: "reportSilence" } },
    },
    resting: {
      on: { ask: "askingStatus" },
      after: { rest: "askingStatus" },
    },
  },
});
