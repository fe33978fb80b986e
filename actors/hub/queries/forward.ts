// The hub's `epcis.forward`: all that it stores, from a cursor in the database.
import { type Feed, forwardMachine } from "../../epcis/forward-machine.ts";
import { forwardSettings } from "../../epcis/forward-settings.ts";
import { defineActor } from "../../kit/define-actor.ts";
import type { Host } from "../../kit/host.ts";
import { wrongMethod } from "../../kit/routes.ts";
import { repositoryOf } from "../store/calls.ts";
import { watchHead } from "./head.ts";
import { leased } from "./lease.ts";

function storeFeed(host: Host): Feed {
  const { name } = host;
  const repository = repositoryOf(host);
  return {
    onChange: watchHead(host),
    async next(limit) {
      const after = await repository.forwardedThrough(name);
      const { events, context } = await repository.findEvents({ where: [], after, limit });
      if (events.length === 0) return undefined;
      return {
        // A record time belongs to the repository that set it.
        events: events.map(({ recordTime: _, ...event }) => event),
        context,
        // Events are numbered without gaps.
        settle: (refusal) => repository.moveForwarder({ name, seq: after + events.length, refusal }),
      };
    },
  };
}

function serveProgress(host: Host): void {
  const repository = repositoryOf(host);
  const prefix = `/api/${host.name.replace(".", "/")}`;
  const responses = { 200: { description: "How many events wait, and the latest that were set aside." } };
  host.mount({
    prefix,
    describe: () => ({ [prefix]: { get: { summary: "How far a forwarder has got", responses } } }),
    async handle({ method }) {
      if (method !== "GET" && method !== "HEAD")
        return wrongMethod(`This takes GET, not ${method}.`, ["GET", "HEAD"]);
      const through = await repository.forwardedThrough(host.name);
      const waiting = (await repository.latestSeq(undefined)) - through;
      const setAside = (await repository.setAsideBy(host.name)).map(({ eventID, reason }) => ({
        eventID,
        reason,
      }));
      return Response.json({ waiting, setAside });
    },
  });
}

export default defineActor({
  kind: "service",
  version: 1,
  description: "Delivers all that the hub stores to another EPCIS 2.0 repository, in order.",
  settings: forwardSettings,
  consumes: [],
  logic: leased({ work: forwardMachine(storeFeed), start: serveProgress }),
});
