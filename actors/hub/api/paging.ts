import type { Context } from "hono";
import { messageOf, quote } from "../../../drivers/errors.ts";
import { positionIn, tokenFor } from "../page-token.ts";
import { EpcisException } from "./problems.ts";
import { count, only, wrong } from "./values.ts";

export const DEFAULT_PER_PAGE = 30;
const MOST_PER_PAGE = 1000;

export function perPageOf(values: string[]): number {
  return Math.min(count(only(values)), MOST_PER_PAGE);
}

/** The position in a token, which must have the given shape. */
export function positionOf(values: string[], shape: RegExp): string {
  const token = only(values);
  const position = positionIn(token, shape);
  if (position !== undefined) return position;
  throw wrong(token, "is not a token of this resource. Follow the Link header.");
}

export function linkToNext(context: Context, position: string | number | undefined): void {
  if (position === undefined) return;
  const url = new URL(context.req.url);
  url.searchParams.set("nextPageToken", tokenFor(position));
  context.header("Link", `<${url}>; rel="next"`);
}

/** Runs the reader of a parameter, and puts the parameter's name before its complaint. */
export function reading<Value>(name: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw new EpcisException("QueryParameterException", `${name}: ${messageOf(error)}`);
  }
}

/** The parameters of a list that can only be paged. */
export function parsePaging(context: Context, shape: RegExp): { limit: number; position?: string } {
  const { perPage, nextPageToken, ...others } = context.req.queries();
  const [other] = Object.keys(others);
  if (other !== undefined) {
    const detail = `This resource has no query parameter ${quote(other)}. It has perPage and nextPageToken.`;
    throw new EpcisException("QueryParameterException", detail);
  }
  return {
    limit: perPage ? reading("perPage", () => perPageOf(perPage)) : DEFAULT_PER_PAGE,
    position: nextPageToken && reading("nextPageToken", () => positionOf(nextPageToken, shape)),
  };
}
