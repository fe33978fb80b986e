// The guards and actions that a chart may name, with their parameters.
import * as v from "valibot";
import { compilePattern } from "../../drivers/epc/pattern.ts";
import { about, integer, parsed } from "../kit/settings.ts";
import { listOf, name, scalar, text, valuesBy, wordOrMap } from "./shapes.ts";

const patterns = listOf(parsed((pattern) => compilePattern(pattern) && pattern));
const pin = integer(0, 65_535);
const bound = v.optional(v.union([v.number(), text]));
const data = v.optional(valuesBy(text, scalar));

const comparisons = { equals: v.optional(scalar), above: bound, below: bound, atLeast: bound, atMost: bound };
export type Comparisons = v.InferOutput<v.StrictObjectSchema<typeof comparisons, undefined>>;
export const COMPARISONS = Object.keys(comparisons) as (keyof Comparisons)[];

const tests = {
  tag: about("A tag of the event matches one of these patterns.", v.optional(patterns)),
  count: about(
    "How many tags the event has, or how many that match.",
    v.optional(v.strictObject({ matching: v.optional(patterns), ...comparisons })),
  ),
  input: about(
    "The event is a change of this pin, to this level.",
    v.optional(v.strictObject({ pin: v.optional(pin), high: v.optional(v.boolean()) })),
  ),
  source: about("The event comes from one of these actors.", v.optional(listOf(text))),
  name: about("The event has one of these names.", v.optional(listOf(text))),
  state: about("The event reports one of these states.", v.optional(listOf(text))),
  compare: about(
    "A value, such as {context.seen}, compares as given.",
    v.optional(v.strictObject({ value: text, ...comparisons })),
  ),
};

/** It holds when all of its keys do. */
export interface Guard extends v.InferOutput<v.StrictObjectSchema<typeof tests, undefined>> {
  and?: Guard[];
  or?: Guard[];
  not?: Guard;
}

export const guard: v.GenericSchema<unknown, Guard> = v.lazy(() => guardMap);

const guardMap = v.pipe(
  v.strictObject({
    ...tests,
    and: about("All of these guards hold.", v.optional(listOf(guard))),
    or: about("One of these guards holds.", v.optional(listOf(guard))),
    not: about("This guard does not hold.", v.optional(guard)),
  }),
  v.check((given) => Object.keys(given).length > 0, "This guard is empty. Give it a test, or remove it."),
);

const deeds = v.strictObject({
  emit: about("Emits a misc event.", v.optional(v.strictObject({ name: text, data }))),
  setOutput: about(
    "Sets a pin of a reader or a gpio.output.",
    v.optional(v.strictObject({ actor: text, pin, high: v.boolean() })),
  ),
  fire: about("Fires a trigger: an actor, or urn:readpoint:trigger:http:NAME.", v.optional(text)),
  print: about(
    "Submits a job to a printer.",
    v.optional(
      v.strictObject({
        actor: text,
        template: v.optional(text),
        serials: v.optional(text),
        epc: v.optional(text),
        id: v.optional(text),
        data: v.optional(valuesBy(text, v.pipe(v.string(), v.maxLength(4096)))),
      }),
    ),
  ),
  publish: about(
    "Publishes data as JSON, or text as it is, over MQTT.",
    v.optional(
      v.strictObject({ topic: text, data, text: v.optional(text), retain: v.optional(v.boolean()) }),
    ),
  ),
  assign: about("Sets context values.", v.optional(valuesBy(name, scalar))),
  increment: about("Adds 1 to a context value.", v.optional(name)),
  decrement: about("Takes 1 from a context value.", v.optional(name)),
  log: about("Writes a line to the log.", v.optional(text)),
});

export type Deeds = Required<v.InferOutput<typeof deeds>>;
/** A map has exactly one key. */
export type Action = "forward" | Partial<Deeds>;

export const actions: v.GenericSchema<unknown, Action[]> = listOf(
  wordOrMap(
    v.literal("forward"),
    v.pipe(
      deeds,
      v.check(
        (given) => Object.keys(given).length === 1,
        'Give each action an item of its own, after a "-".',
      ),
    ),
  ),
);
