// A printer's actor, the ledger and the shim, on one fake clock and a real socket or pty.
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { printerCalls } from "../../../actors/printers/calls.ts";
import ledgerActor from "../../../actors/printers/ledger.ts";
import zpl from "../../../actors/printers/zpl.ts";
import { openLink } from "../../../drivers/link/open.ts";
import { startZplShim } from "../../../firmware-shims/zpl/shim.ts";
import { until } from "../../support/wait.ts";

export const range = (span, filter = 3) => `urn:epc:pat:sgtin-96:${filter}.0614141.812345.[${span}]`;

/** No wait is given up on unless a test moves the clock by minutes. */
const PATIENT = { timeout: "5m", printTimeout: "20m", reconnectAfter: "1h", pollEvery: "100ms" };

export async function rig(t, { settings, shim: shimOptions, host, ledger = harness(ledgerActor) } = {}) {
  const clock = new FakeClock();
  const shim = await startZplShim({ clock, ...shimOptions });
  const actor = harness(
    zpl,
    { at: shim.at, serials: { widgets: range("1-100") }, ...PATIENT, ...settings },
    { name: "labels", clock, openLink, host: { call: (_, call, args) => ledger.call(call, args), ...host } },
  );
  t.after(async () => {
    actor.stop();
    await shim.close();
  });

  const run = (what, condition, step = 100) =>
    until(what, async () => {
      await clock.advance(step);
      return condition();
    });
  const job = (id) => actor.call(printerCalls.job, { id });
  const submit = (request = {}) => actor.call(printerCalls.submit, request);
  const ended = (id, step) => run(`job ${id} to end`, async () => (await job(id)).endedAt && job(id), step);
  return {
    actor,
    shim,
    ledger,
    run,
    job,
    submit,
    ended,
    print: async (request) => ended((await submit(request)).id),
    reaches: (state, step) => run(state, () => actor.state === state, step),
    /** Waits with the clock still, so that the label stays inside the printer. */
    loaded: () => until("the printer to hold a format", () => shim.queued === 1),
    statuses: () => actor.emitted.filter(({ type }) => type === "status").map(({ state }) => state),
  };
}
