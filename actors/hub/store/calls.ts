// The repository lives in one actor, and the others reach it through the host's calls.
import { defineCall } from "../../kit/call.ts";
import type { Host } from "../../kit/host.ts";
import type { Delivery, EventPage, EventQuery, Repository, Tally } from "./repository.ts";

/** The name of the actor that answers. */
export const REPOSITORY = "repository";

const deliver = defineCall<Delivery[], Tally>("deliver");
const findEvents = defineCall<EventQuery, EventPage>("findEvents");

export function answerFor(repository: Repository, host: Host): void {
  host.answer(deliver, repository.deliver);
  host.answer(findEvents, repository.findEvents);
}

export function repositoryOf(host: Host): Repository {
  return {
    deliver: (deliveries) => host.call(REPOSITORY, deliver, deliveries),
    findEvents: (query) => host.call(REPOSITORY, findEvents, query),
  };
}
