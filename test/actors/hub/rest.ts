import assert from "node:assert/strict";
import api from "../../../actors/hub/api/actor.ts";
import { EPCIS_CONTEXT } from "../../../actors/hub/events/context.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { openRepository } from "./support.ts";

const ROOT = "http://127.0.0.1/epcis/";

export function documentOf(eventList, { context = [], ...more } = {}) {
  const heading = { type: "EPCISDocument", schemaVersion: "2.0", creationDate: "2026-03-01T12:00:00Z" };
  return { "@context": [EPCIS_CONTEXT, ...context], ...heading, epcisBody: { eventList }, ...more };
}

export const eventsIn = ({ epcisBody }) =>
  epcisBody.eventList ?? epcisBody.queryResults.resultsBody.eventList;

/** A client of the REST binding at `root`, which sends its requests through `send`. */
export function clientOf(send, root = ROOT) {
  const request = (path, init) => send(new Request(new URL(path, root), init));
  const post = (path, body, headers) =>
    request(path, {
      method: "POST",
      headers: { "content-type": "application/ld+json", ...headers },
      body: body.constructor === Object ? JSON.stringify(body) : body,
    });

  async function get(path, headers) {
    const response = await request(path, { headers });
    const body = await response.json();
    assert.equal(response.status, 200, `${path}: ${body.detail}`);
    return { body, next: /^<(.*)>; rel="next"$/.exec(response.headers.get("link"))?.[1] };
  }

  async function pages(path, headers) {
    const { body, next } = await get(path, headers);
    return next ? [body, ...(await pages(next, headers))] : [body];
  }

  /** Resolves to the job. */
  async function capture(document, headers) {
    const response = await post("capture", document, headers);
    assert.equal(response.status, 202, await response.text());
    return (await get(response.headers.get("location"))).body;
  }

  const events = async (path = "events", headers = {}) => (await pages(path, headers)).flatMap(eventsIn);
  return { request, post, get, pages, capture, events };
}

/** The REST binding on a repository of its own, without a socket. */
export async function openRest(t, options) {
  const repository = await openRepository(t, options);
  const actor = harness(api, {}, { host: { call: (_actor, { name }, args) => repository[name](args) } });
  return { repository, ...clientOf((request) => actor.request(request)) };
}

export async function assertProblem(answer, status, name, detail) {
  const response = await answer;
  const body = await response.json();
  assert.deepEqual([response.status, body.type], [status, `epcisException:${name}Exception`], body.detail);
  assert.match(body.detail, detail);
}
