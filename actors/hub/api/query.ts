import { quote } from "../../../drivers/errors.ts";
import { expand, type Namespaces } from "../events/context.ts";
import { isUri } from "../events/formats.ts";
import { extensionName } from "../store/events/field-rows.ts";
import type { EventPage, EventQuery, Order } from "../store/events/find.ts";
import { filterNamed } from "./filters.ts";
import { DEFAULT_PER_PAGE, perPageOf, positionOf, reading } from "./paging.ts";
import { EpcisException } from "./problems.ts";
import { count, oneOf, only, wrong } from "./values.ts";

const MOST_PARAMETERS = 50;
const MOST_VALUES = 200;
const MOST_VALUES_IN_ALL = 1000;

/** A URL's query, or the `query` object of a named query, whose values are lists or single values. */
export type QueryParameters = URLSearchParams | Record<string, unknown>;

interface Draft extends EventQuery {
  by?: Order["by"];
  direction?: string;
}

type Control = (values: string[], namespaces: Namespaces) => Partial<Draft>;

/** The parameters that say how many events come, and in what order. */
const CONTROLS = new Map<string, Control>(
  Object.entries({
    orderBy(values, namespaces) {
      const field = only(values);
      if (field === "eventTime" || field === "recordTime") return { by: field };
      if (isUri(field)) return { by: { field: extensionName("", expand(field, namespaces)) } };
      throw wrong(field, "is not eventTime, recordTime or an extension like prefix:name.");
    },
    orderDirection: (values) => ({ direction: oneOf(["ASC", "DESC"], only(values)) }),
    eventCountLimit: (values) => ({ eventCountLimit: count(only(values), 0) }),
    maxEventCount: (values) => ({ maxEventCount: count(only(values), 0) }),
    perPage: (values) => ({ limit: perPageOf(values) }),
    nextPageToken(values) {
      const [after, served, through] = positionOf(values, /^\d{1,15}(?::\d{1,15}:\d{1,15})?$/)
        .split(":")
        .map(Number);
      return { after, served, through };
    },
  } satisfies Record<string, Control>),
);

/**
 * Throws an `EpcisException` that names the parameter at fault. An extension whose prefix is not among the
 * `namespaces` is matched as documents spell it.
 */
export function parseQuery(parameters: QueryParameters, namespaces: Namespaces = new Map()): EventQuery {
  const lists = listsOf(parameters);
  checkSize(lists);
  const draft: Draft = { where: [], after: 0, limit: DEFAULT_PER_PAGE };
  for (const [name, given] of lists) {
    const control = CONTROLS.get(name);
    const filterFor = filterNamed(name, namespaces);
    if (!control && !filterFor) {
      throw refusal(
        `This hub has no query parameter ${quote(name)}. Check its spelling and its letter case.`,
      );
    }
    // The standard takes an empty list as a parameter left out, but EXISTS_ needs no value.
    const values = given.length === 0 && name.startsWith("EXISTS_") ? ["true"] : given;
    if (values.length === 0) continue;
    reading(name, () => {
      if (values.some((value) => value.includes("\0"))) throw wrong(values, "holds a NUL. Remove it.");
      Object.assign(draft, control?.(values, namespaces));
      const filter = filterFor?.(values);
      if (filter) draft.where.push(filter);
    });
  }
  return completed(draft);
}

function completed({ by, direction, ...query }: Draft): EventQuery {
  if (query.eventCountLimit !== undefined && query.maxEventCount !== undefined) {
    throw refusal("eventCountLimit and maxEventCount exclude each other. Give one.");
  }
  if (by) return { ...query, order: { by, descending: direction !== "ASC" } };
  if (query.eventCountLimit !== undefined) throw refusal("eventCountLimit needs orderBy. Add it.");
  // The standard lets a direction stand alone. It then applies to the hub's own order.
  return direction === "DESC" ? { ...query, order: { by: "recordTime", descending: true } } : query;
}

/** Where the page after this one starts, in the form that `nextPageToken` reads. */
export function positionAfter({ order, served = 0, maxEventCount }: EventQuery, page: EventPage) {
  if (page.next === undefined || (!order && maxEventCount === undefined)) return page.next;
  // Events that come during the walk are left out. Seeing some would make a poller skip the others.
  return [page.next, served + page.events.length, page.through].join(":");
}

function listsOf(parameters: QueryParameters): [name: string, values: string[]][] {
  if (parameters instanceof URLSearchParams) {
    const valuesOf = (name: string) => parameters.getAll(name).flatMap((list) => list.split("|"));
    return [...new Set(parameters.keys())].map((name) => [name, valuesOf(name).filter(Boolean)]);
  }
  return Object.entries(parameters).map(([name, value]) => {
    const values = [value].flat();
    if (values.every((member) => typeof member !== "object")) return [name, values.map(String)];
    throw refusal(
      `${quote(name)} is ${quote(value)}. Give text, a number, true or false, or a list of those.`,
    );
  });
}

function checkSize(lists: [name: string, values: string[]][]): void {
  function atMost(most: number, size: number, subject: string, things: string): void {
    if (size <= most) return;
    const detail = `${subject} has ${size} ${things}. Ask for at most ${most} at a time.`;
    throw new EpcisException("QueryTooComplexException", detail);
  }
  atMost(MOST_PARAMETERS, lists.length, "The query", "parameters");
  for (const [name, values] of lists) atMost(MOST_VALUES, values.length, quote(name), "values");
  atMost(MOST_VALUES_IN_ALL, lists.flatMap(([, values]) => values).length, "The query", "values");
}

function refusal(detail: string): EpcisException {
  return new EpcisException("QueryParameterException", detail);
}
