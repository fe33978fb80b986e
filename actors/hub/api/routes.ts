import type { Context, Hono } from "hono";
import { quote } from "../../../drivers/errors.ts";
import { BIZ_STEPS, DISPOSITIONS, termOf } from "../../epcis/vocabulary.ts";
import type { Host } from "../../kit/host.ts";
import { EPCIS_CONTEXT } from "../events/context.ts";
import { isUri } from "../events/formats.ts";
import { EVENT_TYPES } from "../events/schema.ts";
import type { TermKind } from "../store/events/terms.ts";
import type { EventQuery, Repository } from "../store/repository.ts";
import { bindingRoutes, resource } from "./binding.ts";
import { CAPTURE_LIMITS, captureOne, serveCapture } from "./capture.ts";
import { declaredNamespaces, negotiate } from "./negotiation.ts";
import { linkToNext, parsePaging } from "./paging.ts";
import { EpcisException } from "./problems.ts";
import { parseQuery } from "./query.ts";
import { answerQuery } from "./results.ts";
import { epcSpelling } from "./translation.ts";

interface TopLevel {
  kind: TermKind;
  /** The query parameter that finds a member's events. */
  parameter: string;
  /** Members that exist before any event uses them. */
  standard?: readonly string[];
}

const TOP_LEVEL: TopLevel[] = [
  { kind: "eventType", parameter: "eventType", standard: EVENT_TYPES },
  { kind: "epc", parameter: "MATCH_anyEPC" },
  { kind: "bizStep", parameter: "EQ_bizStep", standard: BIZ_STEPS },
  { kind: "bizLocation", parameter: "EQ_bizLocation" },
  { kind: "readPoint", parameter: "EQ_readPoint" },
  { kind: "disposition", parameter: "EQ_disposition", standard: DISPOSITIONS },
];

const RESOURCES = ["events", ...TOP_LEVEL.map(({ kind }) => `${kind}s`), "capture", "queries"];

const CAPABILITIES = {
  ...CAPTURE_LIMITS,
  "GS1-EPCIS-Min": "2.0.0",
  "GS1-EPCIS-Max": "2.0.0",
  "GS1-CBV-Min": "2.0.0",
  "GS1-CBV-Max": "2.0.0",
  "GS1-EPC-Format": "Never_Translates",
  "GS1-CBV-XML-Format": "Never_Translates",
};

/** The EPCIS 2.0 REST binding, but for named queries. */
export function epcisRoutes(repository: Repository, host: Pick<Host, "clock" | "count" | "log">): Hono {
  const routes = bindingRoutes(host);

  /** Answers the URL's query, among the events that `scope` finds. */
  function answer(context: Context, scope: EventQuery["where"] = []): Promise<Response> {
    const query = parseQuery(new URL(context.req.url).searchParams, declaredNamespaces(context));
    query.where.push(...scope);
    host.count("queries");
    return answerQuery(context, repository, query, { now: host.clock.wall() });
  }

  /** The filter for the value in the path. With `mustExist`, some event has to meet it. */
  async function scopeOf(context: Context, parameter: string, mustExist: (value: string) => boolean) {
    const value = context.req.param("value") ?? "";
    const absent = () =>
      new EpcisException("NoSuchNameException", `The hub has no event with ${quote(value)}.`);
    if (!isUri(value) && mustExist(value)) throw absent();
    const query = parseQuery({ [parameter]: value, perPage: 1 });
    if (!mustExist(value)) return query.where;
    const { events, next } = await repository.findEvents(query);
    if (events.length > 0 || next !== undefined) return query.where;
    throw absent();
  }

  async function list(context: Context, kind: TermKind): Promise<Response> {
    const { limit, position = "" } = parsePaging(context, /^[ -~]+$/);
    const { members, next } = await repository.listTerms({ kind, after: position, limit });
    linkToNext(context, next);
    const spell = await epcSpelling(context, repository, () => members);
    return collection(context, spell ? [...new Set(members.map(spell))] : members);
  }

  resource(routes, "/", { GET: (context) => collection(context, RESOURCES) }, CAPABILITIES);
  serveCapture(routes, repository, host);
  resource(
    routes,
    "/events",
    { GET: (context) => answer(context), POST: (context) => captureOne(context, repository, host) },
    CAPABILITIES,
  );
  resource(routes, "/events/:value", {
    GET: async (context) => answer(context, await scopeOf(context, "EQ_eventID", () => true)),
  });

  for (const { kind, parameter, standard = [] } of TOP_LEVEL) {
    const isOwn = (value: string) => !standard.includes(termOf(value));
    resource(routes, `/${kind}s`, { GET: (context) => list(context, kind) });
    resource(routes, `/${kind}s/:value`, {
      async GET(context) {
        await scopeOf(context, parameter, isOwn);
        return collection(context, ["events"]);
      },
    });
    // A URI may yet turn up in an event, but a bare word outside the standard never can.
    const isUnknownWord = (value: string) => isOwn(value) && !value.includes(":");
    resource(routes, `/${kind}s/:value/events`, {
      GET: async (context) => answer(context, await scopeOf(context, parameter, isUnknownWord)),
    });
  }

  // Tokens take no memory, so there is nothing to free.
  resource(routes, "/nextPageToken/:token", { DELETE: (context) => context.body(null, 204) });
  return routes;
}

function collection(context: Context, member: string[]): Response {
  const body = { "@context": EPCIS_CONTEXT, type: "Collection", member };
  return context.json(body, 200, { "Content-Type": negotiate(context) });
}
