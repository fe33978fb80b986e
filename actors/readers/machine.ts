import { type ErrorCode, messageOf } from "../../drivers/errors.ts";
import type { Capability, ReaderDriver } from "../../drivers/reader.ts";
import type { ActorInput } from "../kit/define-actor.ts";
import { type Context, firstContext, readerSetup } from "./machine-setup.ts";
import { describePlace, type ReaderSettings } from "./settings.ts";

/** The transition of every wait that ends badly. `code` is for the caller of an operation that it cuts short. */
function giveUp<Args>(code: ErrorCode, cause: (args: Args) => string) {
  return {
    target: "waiting",
    actions: { type: "drop", params: (args: Args) => ({ code, cause: cause(args) }) },
  } as const;
}

const onError = giveUp("unavailable", ({ event }: { event: { error: unknown } }) => messageOf(event.error));
const lost = giveUp("unavailable", ({ event }: { event: { cause: string } }) => event.cause);

function overdue(problem: string) {
  return giveUp(
    "timeout",
    ({ context: { settings } }: { context: Context }) =>
      `${describePlace(settings.at)} ${problem} within ${settings.timeout} ms. ` +
      (settings.at.kind === "serial"
        ? "Check its power, the baud rate and the reader type."
        : "Check its power, the network and the reader type."),
  );
}

const input = ({ context }: { context: Context }): Context => context;

/** The one machine behind every reader. An absent device is one of its states, never a crash. */
export function readerMachine(
  driver: ReaderDriver<ReaderSettings>,
  can: readonly Capability[],
  prepare = (input: ActorInput<ReaderSettings>) => input,
) {
  return readerSetup.createMachine({
    id: "reader",
    context: ({ input, self }) => firstContext(prepare(input), self, driver, can),
    entry: ["stopCovering", "answerCalls"],
    on: {
      garbled: { actions: ({ context, event }) => context.status.garbled(event.reason) },
      understood: { actions: ({ context }) => context.status.understood() },
    },
    initial: "connecting",
    states: {
      connecting: {
        invoke: { src: "connect", input, onDone: "configuring", onError },
        after: { timeout: [{ guard: "listens", actions: "reportNoCaller" }, overdue("could not be opened")] },
        on: { drain: "stopped" },
      },
      configuring: {
        invoke: {
          src: "configure",
          input,
          onDone: { target: "choosing", actions: ["noteAnswer", "startCovering", "takeRequests"] },
          onError,
        },
        after: { timeout: overdue("is connected, but did not start reading") },
        on: { lost, drain: "leaving" },
      },
      // Every step ends here, so a request that came during one is not missed.
      choosing: {
        entry: "muteIfStopped",
        always: [
          { guard: "mustPause", target: "pausing" },
          { guard: "mustResume", target: "resuming" },
          { guard: "hasWork", target: "operating" },
          { guard: "inventoryOn", target: "reading" },
          { target: "idle" },
        ],
      },
      reading: {
        entry: "announce",
        after: {
          silence: [
            { guard: "heardLately", target: "reading", reenter: true },
            { guard: "canProbe", target: "probing" },
            { target: "silent" },
          ],
        },
        on: { asked: "choosing", lost, drain: "leaving" },
      },
      idle: {
        entry: "announce",
        after: {
          silence: [
            { guard: "heardLately", target: "idle", reenter: true },
            { guard: "canProbe", target: "probing" },
          ],
        },
        on: { asked: "choosing", lost, drain: "leaving" },
      },
      probing: {
        invoke: { src: "probe", input, onDone: { target: "choosing", actions: "noteAnswer" }, onError },
        after: { timeout: overdue("fell silent, and did not answer a probe") },
        on: { lost, drain: "leaving" },
      },
      // A device that only transmits cannot be asked: it may be dead, or see no tags.
      silent: {
        entry: "awaitBytes",
        on: { heard: "reading", asked: "choosing", lost, drain: "leaving" },
      },
      pausing: {
        entry: "stopCovering",
        invoke: { src: "stopInventory", input, onDone: "choosing", onError },
        after: { timeout: overdue("did not stop reading") },
        on: { lost, drain: "leaving" },
      },
      operating: {
        invoke: { src: "operate", input, onDone: "choosing", onError },
        after: { timeout: overdue("did not finish an operation") },
        on: { lost, drain: "finishing" },
      },
      resuming: {
        invoke: {
          src: "startInventory",
          input,
          onDone: { target: "choosing", actions: "startCovering" },
          onError,
        },
        after: { timeout: overdue("did not start reading") },
        on: { lost, drain: "leaving" },
      },
      waiting: {
        entry: "countFailure",
        after: { backoff: { target: "connecting", actions: "renew" } },
        on: { drain: "stopped" },
      },
      // A write that is cut off can leave a tag with half an EPC.
      finishing: {
        invoke: { src: "finishOperation", input, onDone: "leaving", onError: "leaving" },
        after: { finish: "leaving" },
        on: { lost: "stopped" },
      },
      leaving: {
        entry: ["stopCovering", "refuseRequests"],
        invoke: { src: "leave", input, onDone: "stopped", onError: "stopped" },
        after: { leave: "stopped" },
        on: { lost: "stopped" },
      },
      stopped: { type: "final", entry: ["refuseRequests", "finish"] },
    },
  });
}
