import type { Context } from "hono";
import { EPCIS_CONTEXT } from "../events/context.ts";
import type { EventPage, EventQuery, Repository } from "../store/repository.ts";
import { negotiate } from "./negotiation.ts";
import { tokenFor } from "./query.ts";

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
  repository: Pick<Repository, "findEvents">,
  query: EventQuery,
  heading: Heading,
): Promise<Response> {
  const type = negotiate(context);
  const page = await repository.findEvents(query);
  if (page.next !== undefined) {
    const url = new URL(context.req.url);
    url.searchParams.set("nextPageToken", tokenFor(page.next));
    context.header("Link", `<${url}>; rel="next"`);
  }
  return context.json(queryDocument(page, heading), 200, { "Content-Type": type });
}
