import * as v from "valibot";
import { quote } from "../../drivers/errors.ts";
import { places, unknownReaders } from "../filters/places.ts";
import type { CheckContext, SettingProblem } from "../kit/define-actor.ts";
import { about, integer, period } from "../kit/settings.ts";
import {
  action,
  bizStep,
  disposition,
  partyType,
  place,
  transactionId,
  transactionPrefix,
  transactionType,
} from "./capture-values.ts";

const LONGEST_LIST = 10;
const MOST_READ_POINTS = 256;

const transaction = v.pipe(
  v.strictObject({
    type: about("Such as po, desadv or inv, or a URI of your own.", v.optional(transactionType)),
    id: about("The URI of a fixed transaction.", v.optional(transactionId)),
    prop: about(
      "The property of a read that names its transaction.",
      v.optional(v.pipe(v.string(), v.nonEmpty(), v.maxLength(256))),
    ),
    prefix: about("Goes before the property's value to make a URI of it.", v.optional(transactionPrefix)),
  }),
  v.check(({ id, prop }) => (id === undefined) !== (prop === undefined), "Give either id or prop."),
  v.check(({ prefix, prop }) => prefix === undefined || prop !== undefined, "A prefix needs a prop."),
);

const party = v.strictObject({
  type: about("One of owning_party, possessing_party and location, or a URI of your own.", partyType),
  id: about("The URI of the party or the place.", place),
});
const parties = v.optional(v.pipe(v.array(party), v.maxLength(LONGEST_LIST)));

const meaning = {
  action: about(
    "OBSERVE for a sighting, ADD where objects are commissioned, DELETE where they cease to exist.",
    v.optional(action, "OBSERVE"),
  ),
  bizStep: about("The business step, such as receiving, or a URI of your own.", v.optional(bizStep)),
  disposition: about(
    "The state of the objects afterwards, such as in_progress, or a URI of your own.",
    v.optional(disposition),
  ),
  bizLocation: about("The URI of the place where the objects are afterwards.", v.optional(place)),
  bizTransactions: about(
    "The orders, invoices and the like that the objects belong to.",
    v.optional(v.pipe(v.array(transaction), v.maxLength(LONGEST_LIST))),
  ),
  sources: about("Whom or where the objects come from.", parties),
  destinations: about("Whom or where the objects go to.", parties),
};

const departure = v.strictObject({
  ...meaning,
  bizStep: about("The business step of a departure.", v.optional(bizStep, "departing")),
});

const aggregation = v.strictObject({
  window: about("A pallet is complete when no new tag has arrived for this long.", v.optional(period, "2s")),
  action: about(
    "ADD where cases are packed, OBSERVE where a packed pallet passes, DELETE where it is unpacked.",
    v.optional(action, "ADD"),
  ),
});

export const captureSettings = v.strictObject({
  ...meaning,
  readPoint: about("The URI of the place where the tags are read.", v.optional(place)),
  readPoints: about(
    "Read points by reader or antenna, such as door or door:2. The closest match outranks readPoint.",
    v.optional(
      v.pipe(
        v.record(v.string(), place),
        v.check((map) => Object.keys(map).length <= MOST_READ_POINTS, `Give at most ${MOST_READ_POINTS}.`),
      ),
    ),
  ),
  maxEpcs: about(
    "The most EPCs that one event lists. With 1, each tag gets an event of its own.",
    v.optional(integer(1, 500), 500),
  ),
  departures: about(
    "Whether departures make events too: true, or a map of what those events say.",
    v.optional(v.union([v.boolean(), departure]), false),
  ),
  aggregate: about(
    "Whether tags that arrive with one SSCC also make an AggregationEvent: true, or its window and action.",
    v.optional(v.union([v.boolean(), aggregation]), false),
  ),
});

export type CaptureSettings = v.InferOutput<typeof captureSettings>;
export type Aggregation = v.InferOutput<typeof aggregation>;

/** What an event says about its objects. */
export type Meaning = v.InferOutput<v.StrictObjectSchema<typeof meaning, undefined>>;

export const PLAIN_DEPARTURE: Meaning = v.parse(departure, {});
export const PLAIN_AGGREGATION: Aggregation = v.parse(aggregation, {});

export function checkReadPoints(
  { readPoints = {} }: CaptureSettings,
  context: CheckContext,
): SettingProblem[] {
  return Object.keys(readPoints).flatMap((key) => {
    const path = ["readPoints", key];
    if (key !== key.trim()) return [{ path, message: `${quote(key)} has blanks around it. Remove them.` }];
    const result = v.safeParse(places, [key]);
    const problems = result.success ? unknownReaders(result.output, [], context) : result.issues;
    return problems.map(({ message }) => ({ path, message }));
  });
}
