import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { text } from "node:stream/consumers";
import { harness } from "../../../actors/kit/harness.ts";
import { until } from "../../support/wait.ts";

export const note = (name, data = {}) => ({ type: "misc", name, data });

/** A harness that stops when the test ends. */
export function run(t, definition, settings, options) {
  const actor = harness(definition, settings, options);
  t.after(() => actor.stop());
  return actor;
}

export const reaches = (actor, state) => until(`the state ${state}`, () => actor.state === state);

/** A web server on loopback. `answer` returns a status, or nothing if it deals with the response itself. */
export async function receiver(t, answer = () => 204, tls = undefined) {
  const requests = [];
  const handle = async (request, response) => {
    const seen = { url: request.url, headers: request.headers, body: await text(request).catch(() => "") };
    requests.push(seen);
    const status = answer(seen, response);
    if (typeof status === "number") response.writeHead(status).end();
  };
  const server = (tls ? createTlsServer(tls, handle) : createServer(handle)).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close().closeAllConnections());
  const url = `http${tls ? "s" : ""}://127.0.0.1:${server.address().port}/hook`;
  return { url, requests, names: () => requests.map(({ body }) => JSON.parse(body).name) };
}
