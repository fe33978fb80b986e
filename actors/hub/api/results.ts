import type { Context } from "hono";
import { ReadpointError } from "../../../drivers/errors.ts";
import { EPCIS_CONTEXT } from "../events/context.ts";
import type { EventPage, EventQuery, Repository } from "../store/repository.ts";
import { announceNamespaces, negotiate } from "./negotiation.ts";
import { linkToNext } from "./paging.ts";
import { EpcisException } from "./problems.ts";
import { positionAfter } from "./query.ts";
import { type Companies, translated } from "./translation.ts";

export interface Heading {
  /** The wall time. */
  now: number;
  queryName?: string;
  subscriptionID?: string;
}

/** A page of events as an `EPCISQueryDocument`. */
export function queryDocument(
  { events, context = [] }: EventPage,
  { now, queryName = "SimpleEventQuery", subscriptionID }: Heading,
) {
  return {
    "@context": [EPCIS_CONTEXT, ...context],
    type: "EPCISQueryDocument",
    schemaVersion: "2.0",
    creationDate: new Date(now).toISOString(),
    epcisBody: { queryResults: { queryName, subscriptionID, resultsBody: { eventList: events } } },
  };
}

/** Answers a request with one page of a query, in the form that its headers ask for, and a link to the next. */
export async function answerQuery(
  context: Context,
  repository: Pick<Repository, "findEvents"> & Companies,
  query: EventQuery,
  heading: Heading,
): Promise<Response> {
  const type = negotiate(context);
  const page = await repository.findEvents(query).catch(refuseLarge);
  linkToNext(context, positionAfter(query, page));
  announceNamespaces(context, page.context ?? []);
  const events = await translated(context, repository, page.events);
  return context.json(queryDocument({ ...page, events }, heading), 200, { "Content-Type": type });
}

function refuseLarge(error: unknown): never {
  if (error instanceof ReadpointError) {
    if (error.code === "too-large") throw new EpcisException("QueryTooLargeException", error.message);
    if (error.code === "timeout") throw new EpcisException("QueryTooComplexException", error.message);
  }
  throw error;
}
