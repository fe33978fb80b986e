import type { ReaderDriver } from "../reader.ts";
import type { IotSink, Vendor } from "./fields.ts";
import { impinj } from "./impinj.ts";
import { ObjectSplitter } from "./objects.ts";
import { zebra } from "./zebra.ts";

export function eventSplitter(vendor: Vendor, sink: IotSink): ObjectSplitter {
  return new ObjectSplitter({
    object: vendor(sink),
    noise: (reason) => sink.noise(reason),
    // An Impinj shows that it is alive with an empty batch. Zebra has an event for that.
    empty: () => vendor === impinj && sink.heartbeat(),
  });
}

/** These readers are set up and started through their own interface. They only send. */
function iotDriver(maker: string, vendor: Vendor): ReaderDriver<unknown> {
  return async ({ link, sink }) => {
    const splitter = eventSplitter(vendor, sink);
    link.onData((chunk) => splitter.push(chunk));
    return { identity: { maker }, start: async () => {}, stop: async () => {} };
  };
}

export const impinjIotDriver = iotDriver("Impinj", impinj);
export const zebraIotDriver = iotDriver("Zebra", zebra);
