// What clients send to define a query or to subscribe, checked.
import type { Context } from "hono";
import * as v from "valibot";
import { checkLiteral, type DestinationRule } from "../../../drivers/destinations.ts";
import { invalid, quote, ReadpointError } from "../../../drivers/errors.ts";
import { parseHttpUrl } from "../../../drivers/http-post.ts";
import { checked, readJson } from "../../kit/routes.ts";
import { parsed } from "../../kit/settings.ts";
import { checkWrite, declaredNamespaces, negotiate } from "../api/negotiation.ts";
import { EpcisException } from "../api/problems.ts";
import { parseQuery } from "../api/query.ts";
import { type ContextEntry, namespacesOf } from "../events/context.ts";
import { instantOf, isPlainObject } from "../events/formats.ts";
import type { Controls, NamedQuery, Webhook } from "../store/queries.ts";
import { parseSchedule, SCHEDULE_FIELDS } from "./schedule.ts";

const PAGING = ["perPage", "nextPageToken"];
const FORMAT_HEADERS = ["GS1-EPC-Format", "GS1-CBV-XML-Format"];

const definition = v.strictObject({
  "@context": v.optional(v.unknown()),
  name: v.pipe(
    v.string(),
    // A URL cannot hold a path segment of dots alone.
    v.regex(
      /^(?!\.\.?$)[^\p{Control}\p{Surrogate}]{1,128}$/u,
      'Give 1 to 128 printable characters, and not "." or "..".',
    ),
  ),
  query: v.pipe(
    v.custom<Record<string, unknown>>(isPlainObject, "Give an object of query parameters."),
    v.check((query) => !PAGING.some((name) => name in query), "Leave paging to the requests for its events."),
  ),
});

const time = parsed((text) => {
  const instant = instantOf(text);
  if (Number.isFinite(instant)) return instant;
  throw new ReadpointError("invalid", `${quote(text)} is not a time. Write one like 2026-03-01T12:00:00Z.`);
});

const scheduleField = v.optional(
  v.pipe(v.union([v.string(), v.number()]), v.transform(String), v.maxLength(256)),
);
const token = v.optional(
  v.pipe(v.string("Give a string."), v.nonEmpty("Give a token, or leave this out."), v.maxLength(1024)),
);

const controls = v.strictObject({
  stream: v.optional(v.boolean()),
  schedule: v.optional(
    v.strictObject(Object.fromEntries(SCHEDULE_FIELDS.map((field) => [field, scheduleField]))),
  ),
  reportIfEmpty: v.optional(v.boolean()),
  initialRecordTime: v.optional(time),
  // What a subscription shows of its progress can start the next one.
  minRecordTime: v.optional(time),
});

// The official schema requires `secret` and describes `signatureToken`.
const webhook = v.strictObject({
  ...controls.entries,
  dest: parsed(parseHttpUrl),
  signatureToken: token,
  secret: token,
});

export function readDefinition(context: Context): Promise<Omit<NamedQuery, "id">> {
  return refusingAs("QueryValidationException", async () => {
    const { name, query: given, "@context": outer } = await readBody(context, definition);
    const { "@context": inner, ...query } = given;
    // Whatever is not an object of terms is passed over.
    const entries = [outer, inner].flat() as ContextEntry[];
    const namespaces = namespacesOf(entries, declaredNamespaces(context));
    parseQuery(query, namespaces);
    return { name, query, namespaces: [...namespaces] };
  });
}

export function readWebhook(context: Context, to: NamedQuery, rule: DestinationRule): Promise<Webhook> {
  return refusingAs("SubscriptionControlsException", async () => {
    const { dest, signatureToken, secret, ...rest } = await readBody(context, webhook);
    checkLiteral(rule, dest.hostname);
    return { dest: dest.href, signatureToken: signatureToken ?? secret, ...controlsOf(context, rest, to) };
  });
}

/** A WebSocket's controls are in its URL, with the schedule's fields among them. */
export function readSocketControls(context: Context, to: NamedQuery): Promise<Controls> {
  return refusingAs("SubscriptionControlsException", async () => {
    const fields = Object.entries(context.req.queries()).map(
      ([name, values]) => [name, values.join(",")] as const,
    );
    const isTiming = ([name]: readonly string[]) => SCHEDULE_FIELDS.some((field) => field === name);
    const timing = fields.filter(isTiming);
    const others = fields
      .filter((field) => !isTiming(field))
      .map(([name, text]) => [name, /^(true|false)$/i.test(text) ? text.toLowerCase() === "true" : text]);
    const schedule = timing.length > 0 ? { schedule: Object.fromEntries(timing) } : {};
    return controlsOf(
      context,
      checked({ ...Object.fromEntries(others), ...schedule }, controls, "query"),
      to,
    );
  });
}

function controlsOf(
  context: Context,
  given: v.InferOutput<typeof controls>,
  { name, query }: NamedQuery,
): Controls {
  negotiate(context);
  const { order, maxEventCount } = parseQuery(query);
  if (order || maxEventCount !== undefined) {
    throw invalid(
      `The query ${quote(name)} sets an order or a count, but a subscription gets every match in the order of storing. Define one without.`,
    );
  }
  if (Boolean(given.stream) === Boolean(given.schedule))
    throw invalid("Either set stream to true or give a schedule.");
  const initialRecordTime = given.minRecordTime ?? given.initialRecordTime;
  const formats = Object.fromEntries(FORMAT_HEADERS.map((name) => [name, context.req.header(name)]));
  if (!given.schedule) return { initialRecordTime, formats };
  const schedule = given.schedule as Record<string, string>;
  parseSchedule(schedule);
  return { schedule, reportIfEmpty: given.reportIfEmpty ?? false, initialRecordTime, formats };
}

function readBody<Output>(context: Context, schema: v.GenericSchema<unknown, Output>): Promise<Output> {
  checkWrite(context);
  negotiate(context);
  return readJson(context.req.raw, schema);
}

async function refusingAs<Result>(
  name: EpcisException["name"],
  read: () => Promise<Result>,
): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof ReadpointError)) throw error;
    throw new EpcisException(error.code === "forbidden" ? "SecurityException" : name, error.message);
  }
}
