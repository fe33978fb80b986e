// `/epcis/queries` and all below it.
import type { Context, Hono } from "hono";
import { isoTime } from "../../../drivers/clock.ts";
import type { DestinationRule } from "../../../drivers/destinations.ts";
import { quote } from "../../../drivers/errors.ts";
import type { Host } from "../../kit/host.ts";
import { bindingRoutes, PREFIX, resource } from "../api/binding.ts";
import { negotiate } from "../api/negotiation.ts";
import { linkToNext, parsePaging } from "../api/paging.ts";
import { EpcisException } from "../api/problems.ts";
import { parseQuery } from "../api/query.ts";
import { answerQuery } from "../api/results.ts";
import { repositoryOf } from "../store/calls.ts";
import {
  type Listing,
  MOST_QUERIES,
  MOST_SUBSCRIPTIONS,
  type NamedQuery,
  type Subscription,
} from "../store/queries.ts";
import { readDefinition, readWebhook } from "./requests.ts";

export const QUERIES = `${PREFIX}/queries`;

const ANY_KEY = /./s;

const pathOf = (name: string) => `${QUERIES}/${encodeURIComponent(name)}`;

export async function queryIn({ req }: Context, host: Host): Promise<NamedQuery> {
  const name = req.param("name") ?? "";
  const found = await repositoryOf(host).namedQuery(name);
  if (found) return found;
  throw noSuchQuery(name);
}

export function queryRoutes(host: Host, rule: DestinationRule): Hono {
  const repository = repositoryOf(host);
  const routes = bindingRoutes(host);

  async function subscriptionIn(context: Context): Promise<Subscription> {
    const { name } = await queryIn(context, host);
    const id = context.req.param("id") ?? "";
    const found = await repository.subscription(id);
    if (found?.queryName === name) return found;
    const detail = `There is no subscription ${quote(id)}. ${pathOf(name)}/subscriptions lists those there are.`;
    throw new EpcisException("NoSuchNameException", detail);
  }

  resource(routes, "/queries", {
    GET: async (context) =>
      answer(context, (await pageOf(context, repository.namedQueries, "name")).map(shownQuery)),
    async POST(context) {
      const definition = await readDefinition(context);
      const outcome = await repository.defineQuery(definition);
      if (outcome === "full") throw full(MOST_QUERIES, "named queries");
      if (outcome === "taken") {
        const detail = `There is a query ${quote(definition.name)} already. Delete it, or choose another name.`;
        throw new EpcisException("ResourceAlreadyExistsException", detail);
      }
      return context.json(shownQuery(definition), 201, { Location: pathOf(definition.name) });
    },
  });

  resource(routes, "/queries/:name", {
    GET: async (context) => answer(context, shownQuery(await queryIn(context, host))),
    async DELETE(context) {
      await repository.deleteQuery((await queryIn(context, host)).name);
      return context.body(null, 204);
    },
  });

  resource(routes, "/queries/:name/events", {
    async GET(context) {
      const { name, query, namespaces } = await queryIn(context, host);
      parsePaging(context, ANY_KEY);
      host.count("queries");
      const heading = { now: host.clock.wall(), queryName: name };
      return answerQuery(
        context,
        repository,
        parseQuery({ ...query, ...context.req.queries() }, new Map(namespaces)),
        heading,
      );
    },
  });

  resource(routes, "/queries/:name/subscriptions", {
    async GET(context) {
      const { name } = await queryIn(context, host);
      const page = await pageOf(context, (listing) => repository.subscriptionsTo({ ...listing, name }), "id");
      return answer(context, page.map(shownSubscription));
    },
    async POST(context) {
      const to = await queryIn(context, host);
      const made = await repository.subscribe({ to, webhook: await readWebhook(context, to, rule) });
      if (made === "gone") throw noSuchQuery(to.name);
      if (made === "full") throw full(MOST_SUBSCRIPTIONS, "subscriptions");
      return context.json(shownSubscription(made), 201, {
        Location: `${pathOf(to.name)}/subscriptions/${made.id}`,
      });
    },
  });

  resource(routes, "/queries/:name/subscriptions/:id", {
    GET: async (context) => answer(context, shownSubscription(await subscriptionIn(context))),
    async DELETE(context) {
      await repository.unsubscribe((await subscriptionIn(context)).id);
      return context.body(null, 204);
    },
  });

  return routes;
}

function answer(context: Context, body: object): Response {
  return context.json(body, 200, { "Content-Type": negotiate(context) });
}

function shownQuery({ name, query }: Omit<NamedQuery, "id">): object {
  return { name, query };
}

/** Names each field, so that no secret comes along. */
function shownSubscription({
  id,
  webhook,
  createdAt,
  notifiedAt,
  minRecordTime,
  failure,
}: Subscription): object {
  const { schedule, reportIfEmpty, initialRecordTime } = webhook;
  const dest = new URL(webhook.dest);
  if (dest.password) dest.password = "***";
  else if (dest.username) dest.username = "***";
  const initial = initialRecordTime ?? createdAt;
  return {
    subscriptionID: id,
    dest: dest.href,
    createdAt: isoTime(createdAt),
    initialRecordTime: isoTime(initial),
    minRecordTime: isoTime(Math.max(minRecordTime, initial)),
    lastNotifiedAt: notifiedAt === null ? undefined : isoTime(notifiedAt),
    ...(schedule ? { schedule, reportIfEmpty } : { stream: true }),
    epcFormat: webhook.formats["GS1-EPC-Format"],
    failure: failure ?? undefined,
  };
}

/** One page of a list, with a link to the next. */
async function pageOf<Key extends string, Item extends Record<Key, string>>(
  context: Context,
  list: (listing: Listing) => Promise<Item[]>,
  key: Key,
): Promise<Item[]> {
  const { limit, position = "" } = parsePaging(context, ANY_KEY);
  const items = await list({ after: position, limit: limit + 1 });
  if (items.length > limit) linkToNext(context, items[limit - 1]?.[key]);
  return items.slice(0, limit);
}

function noSuchQuery(name: string): EpcisException {
  return new EpcisException(
    "NoSuchNameException",
    `There is no query ${quote(name)}. ${QUERIES} lists those there are.`,
  );
}

function full(most: number, what: string): EpcisException {
  return new EpcisException(
    "QueryTooLargeException",
    `The hub holds ${most} ${what}, its limit. Delete one first.`,
  );
}
