// A subscriber is a connector that writes ECReports as XML.
import * as v from "valibot";
import type { AnyStateMachine } from "xstate";
import type { Courier } from "../../connectors/courier.ts";
import { deliveryLogic } from "../../connectors/delivery.ts";
import { fileLogic } from "../../connectors/file-machine.ts";
import { httpCourier } from "../../connectors/http-courier.ts";
import { mqttCourier } from "../../connectors/mqtt-courier.ts";
import { tcpCourier } from "../../connectors/tcp.ts";
import { type ActorDefinition, defineActor } from "../../kit/define-actor.ts";
import type { WireEvent } from "../../kit/events.ts";
import type { Host } from "../../kit/host.ts";
import type { ECReports } from "../model.ts";
import { reportsToXml } from "../xml/write.ts";
import { type Destination, destinationOf, type Reach } from "./destination.ts";

export interface SubscriberSettings {
  uri: string;
  reach: Reach;
}

const MOST_WAITING = 1000;
const MOST_WAITING_BYTES = 4 * 2 ** 20;
const ROTATION = { rotateAt: 64 * 2 ** 20, keep: 3 };

const xml = {
  mediaType: "text/xml; charset=utf-8",
  encode: (event: WireEvent): string | undefined =>
    event.type === "report" ? `${reportsToXml(event.report as unknown as ECReports).trimEnd()}\n` : undefined,
};

/** An outbox's own limit is the operator's, and far too much for each of a hundred subscribers. */
function boundBacklog(host: Host): void {
  const outbox = host.outbox();
  outbox.onChange(() => {
    for (;;) {
      const { waiting, bytes } = outbox.stats();
      const isOver = waiting > MOST_WAITING || (waiting > 1 && bytes > MOST_WAITING_BYTES);
      const [oldest] = isOver ? outbox.peek(0, 1, 1) : [];
      if (!oldest) return;
      outbox.acknowledge(oldest.seq);
      host.count("dropped");
    }
  });
}

/** Judged anew at each start: the allow-list, the broker or the folder may have changed since the subscription. */
function courierOf({ uri, reach }: SubscriberSettings, host: Host): Courier {
  const destination = destinationOf(uri, reach);
  if (destination.scheme === "http") return httpCourier(host, { url: destination.url, rule: reach.rule });
  if (destination.scheme === "tcp") return tcpCourier(host, destination, reach.rule);
  if (destination.scheme === "mqtt") return mqttCourier(host, destination.topic);
  throw new Error("A file has no courier.");
}

function pathOf({ uri, reach }: SubscriberSettings): string {
  const destination = destinationOf(uri, reach);
  if (destination.scheme === "file") return destination.path;
  throw new Error("Only a file has a path.");
}

function subscriber(logic: AnyStateMachine): ActorDefinition<SubscriberSettings> {
  return defineActor({
    kind: "connector",
    version: 1,
    description: "Takes one spec's reports to one notification URI.",
    settings: v.custom<SubscriberSettings>(() => true),
    consumes: ["report"],
    logic,
  });
}

const sender = subscriber(
  deliveryLogic((settings: SubscriberSettings, host) => {
    boundBacklog(host);
    return { courier: courierOf(settings, host), format: xml, timeout: 30_000, retryWithin: 10_000 };
  }),
);

const writer = subscriber(
  fileLogic((settings: SubscriberSettings) => ({
    ...ROTATION,
    path: pathOf(settings),
    format: {
      ...xml,
      isTorn: () => false,
      encode(event) {
        // The file is opened anew for each write, and a link may have taken its place.
        pathOf(settings);
        return xml.encode(event);
      },
    },
    buffer: MOST_WAITING_BYTES,
    syncEvery: 5000,
  })),
);

export function subscriberFor({ scheme }: Destination): ActorDefinition<SubscriberSettings> {
  return scheme === "file" ? writer : sender;
}
