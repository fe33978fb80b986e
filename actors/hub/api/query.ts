import { messageOf, quote, ReadpointError } from "../../../drivers/errors.ts";
import { isUri } from "../events/formats.ts";
import { type Filter, namesAny } from "../store/events/conditions.ts";
import type { EventQuery } from "../store/events/find.ts";
import { EpcisException } from "./problems.ts";

const DEFAULT_PER_PAGE = 30;
const MOST_PER_PAGE = 1000;
const MOST_VALUES = 200;

/** Takes a parameter's values into the query, or throws a sentence that says what is wrong with them. */
type Parameter = (query: EventQuery, values: string[]) => void;

function filter(filterFor: (values: string[]) => Filter): Parameter {
  return (query, values) => query.where.push(filterFor(values));
}

const PARAMETERS = new Map<string, Parameter>(
  Object.entries({
    MATCH_epc: filter((values) => namesAny(["epc", "child"], values.map(uri))),

    perPage(query, values) {
      query.limit = Math.min(count(only(values)), MOST_PER_PAGE);
    },
    nextPageToken(query, values) {
      query.after = positionOf(only(values));
    },
  } satisfies Record<string, Parameter>),
);

/** A URL's query, or the `query` object of a named query, whose values are lists or single values. */
export type QueryParameters = URLSearchParams | Record<string, unknown>;

function listsOf(parameters: QueryParameters): [name: string, values: string[]][] {
  if (parameters instanceof URLSearchParams) {
    const valuesOf = (name: string) => parameters.getAll(name).flatMap((list) => list.split("|"));
    return [...new Set(parameters.keys())].map((name) => [name, valuesOf(name).filter(Boolean)]);
  }
  return Object.entries(parameters).map(([name, value]) => [name, [value].flat().map(String)]);
}

/** Throws an `EpcisException` that names the parameter at fault. */
export function parseQuery(parameters: QueryParameters): EventQuery {
  const query: EventQuery = { where: [], after: 0, limit: DEFAULT_PER_PAGE };
  for (const [name, values] of listsOf(parameters)) {
    const parameter = PARAMETERS.get(name);
    if (!parameter) {
      const known = [...PARAMETERS.keys()].join(", ");
      const detail = `This hub has no query parameter ${quote(name)}. It has ${known}.`;
      throw new EpcisException("QueryParameterException", detail);
    }
    if (values.length > MOST_VALUES) {
      const detail = `${name} has ${values.length} values. Ask for at most ${MOST_VALUES} at a time.`;
      throw new EpcisException("QueryTooComplexException", detail);
    }
    try {
      // The standard takes an empty list as a parameter left out.
      if (values.length > 0) parameter(query, values);
    } catch (error) {
      throw new EpcisException("QueryParameterException", `${name}: ${messageOf(error)}`);
    }
  }
  return query;
}

const TOKEN = /^1:(\d{1,15})$/;

/** A page token holds its format's version and a position, so it needs no memory and never lapses. */
export function tokenFor(position: number): string {
  return Buffer.from(`1:${position}`).toString("base64url");
}

function positionOf(token: string): number {
  const [, position] = TOKEN.exec(Buffer.from(token, "base64url").toString()) ?? [];
  if (position === undefined) throw wrong(token, "is not a token of this hub. Follow the Link header.");
  return Number(position);
}

function only(values: string[]): string {
  if (values.length > 1) throw wrong(values, "are several values. Give one.");
  return values[0] ?? "";
}

function count(text: string): number {
  if (!/^0*[1-9]\d*$/.test(text)) throw wrong(text, "is not a count. Give a whole number from 1 up.");
  return Number(text);
}

function uri(text: string): string {
  if (isUri(text)) return text;
  throw wrong(text, "is not a URI. Give one like urn:epc:id:sgtin:0614141.812345.5, percent-encoded.");
}

function wrong(value: unknown, complaint: string): ReadpointError {
  return new ReadpointError("invalid", `${quote(value)} ${complaint}`);
}
