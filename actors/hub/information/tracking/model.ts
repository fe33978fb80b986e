import * as v from "valibot";
import { about } from "../../../kit/settings.ts";
import { count, flag, identifier, item, moment, paging } from "../fields.ts";

const MOST_CONTENTS = 10_000;
export const DEEPEST = 64;

const word = v.optional(identifier);
const maybe = v.optional(v.string());
const items = v.pipe(v.array(item), v.nonEmpty("name at least one item."), v.maxLength(MOST_CONTENTS));

/** What a caller may add to an event that the hub makes. */
const circumstances = {
  time: about("When it happened. By default, now.", v.optional(moment)),
  sensor: about("The read point.", word),
  location: about("Where the items are afterwards.", word),
  bizStep: word,
  disposition: word,
};

export const packing = v.strictObject({ items, ...circumstances });
export const unpacking = v.optional(
  v.strictObject({ items: about("By default, all.", v.optional(items)), ...circumstances }),
  {},
);
export const newObservation = v.strictObject({ items, ...circumstances, sensor: identifier });
export const newTransaction = v.strictObject({
  id: identifier,
  type: about("Such as po, desadv or inv, or a URI of your own.", word),
  items,
  ...circumstances,
});

export type Circumstances = Omit<v.InferOutput<typeof packing>, "items">;

export const when = { at: about("A past time. By default, now.", v.optional(moment)) };
export const reach = {
  ...when,
  limit: about("The most items in the answer.", v.optional(count(MOST_CONTENTS), MOST_CONTENTS)),
};
export const recursion = { recursive: about("Whether to go past the first level.", v.optional(flag, false)) };

export const observationFilter = v.strictObject({
  item: v.optional(item),
  sensor: word,
  from: about("The earliest time.", v.optional(moment)),
  to: about("The time that all are before.", v.optional(moment)),
  ...paging,
});

/** An EPCIS event in brief. */
export const happening = v.object({
  eventID: v.string(),
  type: v.string(),
  time: v.string(),
  recordTime: v.string(),
  gateway: maybe,
  action: maybe,
  bizStep: maybe,
  disposition: maybe,
  sensor: maybe,
  location: maybe,
  parent: maybe,
  transactions: v.array(v.string()),
});
export type Happening = v.InferOutput<typeof happening>;

export const observation = v.object({
  ...happening.entries,
  items: v.array(v.string()),
  retracted: v.boolean(),
});
export type Observation = v.InferOutput<typeof observation>;

const link = v.object({ item: v.string(), parent: v.string(), since: v.string(), depth: v.number() });
/** An item in its parent. Links next to the item that was asked about have the `depth` 1. */
export type ContainmentLink = v.InferOutput<typeof link>;

const bounds = {
  truncated: about("There is more than the limit, or it lies deeper.", v.boolean()),
  loop: about("The events put something inside itself. The walk stopped there.", v.boolean()),
};

export const containment = v.object({ links: v.array(link), ...bounds });
export type Containment = v.InferOutput<typeof containment>;

export interface ContainmentNode {
  item: string;
  since?: string;
  children: ContainmentNode[];
}

const node: v.GenericSchema<ContainmentNode> = v.object({
  item: v.string(),
  since: maybe,
  children: about("More of the same.", v.array(v.custom<ContainmentNode>(() => true))),
});
export const containmentTree = v.object({ tree: node, ...bounds });
export type ContainmentTree = v.InferOutput<typeof containmentTree>;

export const tagInView = v.object({ item: v.string(), time: v.string() });
export type TagInView = v.InferOutput<typeof tagInView>;

export const whereabouts = v.object({
  item: v.string(),
  lastEvent: about("The latest event that names the item.", v.optional(happening)),
  place: about(
    "The latest event that placed the item, or the container that is named as via.",
    v.optional(v.object({ ...happening.entries, via: maybe })),
  ),
  inside: about("Its containers, from the innermost out.", v.array(v.string())),
});
export type Whereabouts = v.InferOutput<typeof whereabouts>;

export const transactionName = v.object({ id: v.string() });
export const transaction = v.object({
  id: v.string(),
  type: maybe,
  time: about("That of its first event.", v.string()),
  items: v.array(v.string()),
});
export type Transaction = v.InferOutput<typeof transaction>;
