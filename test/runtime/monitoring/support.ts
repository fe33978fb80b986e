// A monitored runtime on a fake clock, with a broker that only keeps count.
import { matchesFilter } from "../../../actors/kit/topics.ts";
import { Client } from "../../../runtime/client/client.ts";
import { RequestTable } from "../../../runtime/control/requests.ts";
import { Router } from "../../../runtime/http/router.ts";
import { monitorService } from "../../../runtime/monitoring/actor.ts";
import { ROOT, supervisor } from "../../../runtime/supervision/spec.ts";
import { item } from "../../support/services.ts";
import { rig } from "../supervision/rig.ts";

/** A PUBLISH's fixed header, topic length, packet id and property length, at most. */
const OVERHEAD = 8;

function countingBroker() {
  const subscribers = new Set();
  const watchers = new Set();
  const join = (set, member) => {
    set.add(member);
    return () => set.delete(member);
  };
  const broker = {
    connected: true,
    sent: [],
    retained: new Map(),
    async publish(topic, text, { retain = false } = {}) {
      const payload = Buffer.from(text);
      broker.sent.push({ topic, text, bytes: OVERHEAD + topic.length + payload.length });
      if (retain && text === "") broker.retained.delete(topic);
      else if (retain) broker.retained.set(topic, JSON.parse(text));
      for (const [filter, hear] of subscribers) if (matchesFilter(filter, topic)) hear({ topic, payload });
    },
    subscribe: (filter, hear) => join(subscribers, [filter, hear]),
    onConnection: (hear) => join(watchers, hear),
    setConnected(connected) {
      broker.connected = connected;
      for (const hear of watchers) hear(connected);
    },
    /** What was sent to topics that end so, since the last call. */
    take: (end = "") => broker.sent.splice(0).filter(({ topic }) => topic.endsWith(end)),
  };
  return broker;
}

export async function monitored(t, options = {}) {
  const broker = countingBroker();
  const parts = await rig(t, { mqtt: broker, ...options });
  const { runtime } = parts;
  const router = new Router(runtime.world.log);
  runtime.world.mount = (mount) => router.mount(mount);
  const requests = new RequestTable();
  const monitor = monitorService(runtime, { publishes: true, requests });
  const transport = (request) => router.dispatch(request, router.find(request));
  return {
    ...parts,
    broker,
    requests,
    client: new Client(transport),
    get: (path) => transport(new Request(`http://localhost${path}`)),
    report: (name) => broker.retained.get(`readpoint/test/actors/${name}`),
    start: (children, services = []) =>
      runtime.start([
        supervisor({ name: "_system", children: [monitor, ...services] }),
        supervisor({ name: ROOT, children }),
      ]),
  };
}

export function reads(...serials) {
  return { type: "reads", reads: serials.map((serial) => ({ ...item(serial), reader: "door" })) };
}
