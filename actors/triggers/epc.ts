import { setup } from "xstate";
import { compilePattern, type Matcher } from "../../drivers/epc/pattern.ts";
import type { ReadsEvent } from "../kit/events.ts";
import { type Armed, defineTrigger, fire, type SettingsOf } from "./firing.ts";

type Input = Armed<SettingsOf<"epc">>;

const logic = setup({
  types: {} as { input: Input; context: Input & { matches: Matcher }; events: ReadsEvent },
  guards: { holdsMatch: ({ context, event }) => event.reads.some(context.matches) },
  actions: { fire: ({ context }) => fire(context) },
}).createMachine({
  id: "epc-trigger",
  context: ({ input }) => ({ ...input, matches: compilePattern(input.settings.pattern) }),
  initial: "watching",
  states: { watching: { on: { reads: { guard: "holdsMatch", actions: "fire" } } } },
});

export default defineTrigger("Fires on each batch of reads that holds a matching tag.", logic, ["reads"]);
