// A chart as it is written. Its output is plain data, so that two revisions can be compared.
import * as v from "valibot";
import { about, parsed, period } from "../kit/settings.ts";
import { EVENT_NAMES, type EventName } from "./events.ts";
import { dictionary, listOf, name, scalar, text, valuesBy, wordOrMap } from "./shapes.ts";
import { type Action, actions, type Guard, guard } from "./vocabulary.ts";

export interface Transition {
  target?: string;
  guard?: Guard;
  actions?: Action[];
  reenter?: boolean;
}

/** A word is a target. The first whose guard holds is taken. */
export type Transitions = (string | Transition)[];

export interface State {
  id?: string;
  description?: string;
  type?: "parallel" | "final";
  initial?: string;
  states?: Record<string, State>;
  entry?: Action[];
  exit?: Action[];
  on?: Partial<Record<EventName, Transitions>>;
  after?: Record<string, Transitions>;
  always?: Transitions;
  onDone?: Transitions;
}

/** A key of `after`, in milliseconds. As in XState, a bare number is that already. */
export function delayOf(key: string): number {
  return v.parse(period, /^\d+$/.test(key) ? `${key}ms` : key);
}

const description = about("A note for people.", v.optional(text));

const transitions: v.GenericSchema<unknown, Transitions> = listOf(
  wordOrMap(
    text,
    v.strictObject({
      target: about("The state to go to: a sibling, a .child or an #id.", v.optional(text)),
      guard: about("What must hold.", v.optional(guard)),
      actions: about("What to do on the way.", v.optional(actions)),
      reenter: about("Whether a state that targets itself is left and entered.", v.optional(v.boolean())),
      description,
    }),
  ),
);

const delay = parsed((key) => {
  delayOf(key);
  return key;
});
const on = v.strictObject(Object.fromEntries(EVENT_NAMES.map((event) => [event, v.optional(transitions)])));
const state: v.GenericSchema<unknown, State> = v.lazy(() => stateMap);
const states = dictionary(name, state);

const shared = {
  id: about("A name that targets can give after a #.", v.optional(name)),
  description,
  entry: about("The actions on entering.", v.optional(actions)),
  on: about("The transitions for each event.", v.optional(on)),
};

const stateMap = v.strictObject({
  ...shared,
  type: about("All states in a parallel one are active.", v.optional(v.picklist(["parallel", "final"]))),
  initial: about("The state within to start in.", v.optional(name)),
  states: about("The states within, by name.", v.optional(states)),
  exit: about("The actions on leaving.", v.optional(actions)),
  after: about(
    "The transitions after each duration in this state.",
    v.optional(valuesBy(delay, transitions)),
  ),
  always: about("The transitions that need no event.", v.optional(transitions)),
  onDone: about("The transitions for when the states within are final.", v.optional(transitions)),
});

export const settings = v.strictObject({
  initial: about("The state to start in.", name),
  states: about("The states, by name. See statecharts.md.", states),
  context: about(
    "What the chart remembers, with the values to start from.",
    v.optional(valuesBy(name, scalar), {}),
  ),
  ...shared,
  callTimeout: about("How long another actor or the broker may take to answer.", v.optional(period, "3s")),
});

export type Chart = v.InferOutput<typeof settings>;
