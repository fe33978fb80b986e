// A hub inside the test's own process.
import { once } from "node:events";
import { connectAsync } from "mqtt";
import { decodeAck } from "../../../actors/epcis/sync-format.ts";
import { startHub } from "../../../runtime/hub/hub.ts";
import { batchOf, item, sighting } from "../../actors/hub/support.ts";
import { databaseUrl } from "../../support/databases.ts";
import { scratch } from "../../support/scratch.ts";

export const ANY = "127.0.0.1:0";

export async function hubOn(t, options) {
  const warnings = [];
  const warn = (message) => warnings.push(message);
  const log = { debug() {}, info() {}, warn, error: warn };
  const data = options.data ?? scratch();
  const hub = await startHub({ listen: ANY, data, db: await databaseUrl(t, data), log, ...options });
  t.after(() => hub.stop());
  return { ...hub, warnings, actor: (name) => hub.actors().find((actor) => actor.name === name) };
}

/** Sends one batch as a gateway would, and resolves to its ack. */
export async function send(brokerUrl, first, serials, options = {}) {
  const client = await connectAsync(brokerUrl, { reconnectPeriod: 0, ...options });
  try {
    await client.subscribeAsync("readpoint/dock-1/sync/ack");
    const answer = once(client, "message", { signal: AbortSignal.timeout(30_000) });
    const events = serials.map((serial) => sighting(item(serial)));
    client.publish("readpoint/dock-1/sync/batch", batchOf(first, events));
    return decodeAck((await answer)[1]);
  } finally {
    await client.endAsync(true);
  }
}

export async function held(url, init) {
  const document = await (await fetch(`${url}/epcis/events`, init)).json();
  return document.epcisBody.queryResults.resultsBody.eventList.flatMap(({ epcList }) => epcList);
}
