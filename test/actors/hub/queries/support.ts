import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { WebSocket } from "ws";
import { startHub } from "../../../../runtime/hub/hub.ts";
import { databaseUrl } from "../../../support/databases.ts";
import { freePort, scratch } from "../../../support/scratch.ts";
import { clientOf, documentOf, eventsIn } from "../rest.ts";
import { item, sighting } from "../support.ts";

const quiet = { debug() {}, info() {}, warn() {}, error() {} };

export const serialsIn = (document) =>
  eventsIn(document).map(({ epcList }) => Number(epcList[0].split(".").at(-1)));
export const serialsAt = ({ requests }) => requests.flatMap(({ body }) => serialsIn(JSON.parse(body)));

export function usersOf(url) {
  const client = clientOf(fetch, `${url}/epcis/`);
  async function created(path, body, headers) {
    const response = await client.post(path, body, headers);
    assert.equal(response.status, 201, await response.text());
    return response.headers.get("location");
  }
  return {
    ...client,
    url,
    define: (name, query = {}, headers = {}) => created("queries", { name, query }, headers),
    subscribe: (name, body, headers = {}) => created(`queries/${name}/subscriptions`, body, headers),
    see: (...serials) => client.capture(documentOf(serials.map((serial) => sighting(item(serial))))),
  };
}

export function configFile(yaml) {
  const config = join(scratch(), "hub.yaml");
  writeFileSync(config, `version: 1\n${yaml}`);
  return config;
}

/** A hub in this process. Two that name one `shared` folder share a PostgreSQL database. */
export async function openHub(t, yaml = "", { data = scratch(), shared = data } = {}) {
  const db = await databaseUrl(t, shared);
  const hub = await startHub({
    config: configFile(yaml),
    listen: "127.0.0.1:0",
    broker: `${await freePort()}`,
    data,
    db,
    log: quiet,
  });
  t.after(() => hub.stop());
  const actor = (name) => hub.actors().find((it) => it.name === name);
  return { ...usersOf(hub.url), stop: hub.stop, actor, data };
}

/** Resolves to the socket with its `documents`, or to the status of the refusal. */
export function connect(t, { url }, path, options = {}) {
  const socket = new WebSocket(`${url.replace("http", "ws")}/epcis/queries/${path}`, options);
  const documents = [];
  socket.on("message", (data) => documents.push(JSON.parse(data))).on("error", () => {});
  t.after(() => socket.terminate());
  return Promise.race([
    once(socket, "open").then(() =>
      Object.assign(socket, { documents, serials: () => documents.flatMap(serialsIn) }),
    ),
    once(socket, "unexpected-response").then(([, response]) => response.resume().statusCode),
  ]);
}
