import { informationRoutes } from "../../../../actors/hub/information/routes.ts";
import { HubClient } from "../../../../runtime/client/hub-client.ts";
import { openRepository } from "../support.ts";

/** The information server's routes on a real database, with a client that calls them in this process. */
export async function information(t, options) {
  const repository = await openRepository(t, options);
  const mounts = informationRoutes(repository);
  const send = async (request) =>
    mounts.find(({ prefix }) => new URL(request.url).pathname.startsWith(prefix)).handle(request);
  const ask = (path, init) => send(new Request(`http://hub${path}`, init));

  /** Every result of a paged GET. */
  async function walk(path) {
    const all = [];
    for (let after = ""; ; ) {
      const { results, next } = await (await ask(path + after)).json();
      all.push(...results);
      if (!next) return all;
      after = `&after=${next}`;
    }
  }
  return { repository, ask, walk, hub: new HubClient(send) };
}

export const link = (serial) => `https://example.com/01/80614141123458/21/${serial}`;
export const door = (number) => `urn:epc:id:sgln:0614141.00777.${number}`;
export const second = (count) => new Date(Date.UTC(2020, 0, 1, 0, 0, count)).toISOString();

export function event(type, time, fields) {
  return { type: `${type}Event`, eventTime: second(time), eventTimeZoneOffset: "+00:00", ...fields };
}

export const retraction = (original) => ({ ...original, errorDeclaration: { declarationTime: second(999) } });
