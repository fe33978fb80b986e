import { setup } from "xstate";
import { quote } from "../../drivers/errors.ts";
import type { MiscEvent } from "../kit/events.ts";
import { type Armed, defineTrigger, fire, type SettingsOf } from "./firing.ts";

type Input = Armed<SettingsOf<"input">>;

const LOOK_AGAIN = 1000;

const logic = setup({
  types: {} as { input: Input; context: Input; events: MiscEvent },
  guards: {
    actorExists: ({ context: { host, settings } }) =>
      host.actors().some(({ name, groups }) => [name, ...groups].includes(settings.actor)),
    isOurEdge: ({ context: { settings }, event: { name, data } }) =>
      name === "input" &&
      (settings.pin === undefined || settings.pin === data.pin) &&
      (settings.level === "any" || data.high === (settings.level === "high")),
  },
  actions: {
    fire: ({ context }) => fire(context),
    reportAbsence: ({ context: { host, settings } }) =>
      host.fault(`No actor is named ${quote(settings.actor)}. Name a reader or a gpio.input of the tree.`),
    clearFault: ({ context }) => context.host.fault(undefined),
  },
}).createMachine({
  id: "input-trigger",
  context: ({ input }) => input,
  on: { misc: { guard: "isOurEdge", actions: "fire" } },
  initial: "looking",
  states: {
    looking: { always: [{ guard: "actorExists", target: "watching" }, { target: "absent" }] },
    absent: { entry: "reportAbsence", after: { [LOOK_AGAIN]: "looking" } },
    watching: { entry: "clearFault" },
  },
});

export default defineTrigger("Fires when an input pin changes.", logic, ["misc"]);
