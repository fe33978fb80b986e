import { enqueueActions, setup } from "xstate";
import { type Armed, defineTrigger, fire, type SettingsOf } from "./firing.ts";
import { Schedule } from "./schedule.ts";

type Input = Armed<SettingsOf<"rtc">>;

const logic = setup({
  types: {} as { input: Input; context: Input & { schedule: Schedule } },
  delays: { sleep: ({ context }) => Math.ceil(context.schedule.sleep()) },
  actions: {
    // A plain action would run only after the next sleep had been worked out.
    fireIfDue: enqueueActions(({ context, enqueue }) => {
      if (context.schedule.look()) enqueue(() => fire(context));
    }),
  },
}).createMachine({
  id: "rtc-trigger",
  context: ({ input }) => ({ ...input, schedule: new Schedule(input.settings, input.host.clock) }),
  initial: "waiting",
  states: {
    waiting: { after: { sleep: { target: "waiting", reenter: true, actions: "fireIfDue" } } },
  },
});

export default defineTrigger("Fires by the time of day.", logic);
