import { once } from "node:events";
import { request } from "node:http";
import { text } from "node:stream/consumers";
import * as v from "valibot";
import { openHttp } from "../../../runtime/http/server.ts";
import { httpSettings } from "../../../runtime/http/settings.ts";

/** A server on a free loopback port, with `/echo` mounted, closed when the test ends. */
export async function serve(t, settings = {}) {
  const logs = [];
  const note = (message) => logs.push(message);
  const log = { debug: note, info: note, warn: note, error: note };
  const face = await openHttp(v.parse(httpSettings, { listen: 0, ...settings }), { log, resolve: String });
  t.after(() => face.close());
  face.mount({ prefix: "/echo", bodyLimit: 1000, handle: async (asked) => new Response(await asked.text()) });

  /** Starts a request and leaves it open. Unlike `fetch`, it sends any header. */
  const begin = (path, options = {}) =>
    request(face.url, { path, agent: false, ...options }).on("error", () => {});
  const ask = (path, { body, ...options } = {}) => answerTo(begin(path, options).end(body));
  return { face, logs, begin, ask };
}

export async function answerTo(sent) {
  const [response] = await once(sent, "response");
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}
