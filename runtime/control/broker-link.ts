// A gateway's own connection machine, run for an operator: the same TLS, fallback and reconnection.
import { randomBytes } from "node:crypto";
import { resolve } from "node:path";
import * as v from "valibot";
import { Incarnation } from "../../actors/kit/incarnation.ts";
import type { Mqtt } from "../../actors/kit/mqtt.ts";
import { systemClock } from "../../drivers/clock.ts";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import { logOf } from "../log.ts";
import { createMqtt } from "../mqtt/connection.ts";
import { mqttSettings } from "../mqtt/settings.ts";

/** As the `mqtt:` section of a tree file. */
export type BrokerOptions = v.InferInput<typeof mqttSettings>;

export interface BrokerLink {
  mqtt: Mqtt;
  /** Resolves once connected with every subscription in place. The first failure rejects it. */
  open(): Promise<void>;
  close(): Promise<void>;
}

const GOODBYE_MS = 1000;

export function brokerLink(options: BrokerOptions): BrokerLink {
  const { success, output, issues } = v.safeParse(mqttSettings, options);
  if (!success) throw new ReadpointError("invalid", issues[0].message);
  const clientId = `operator-${randomBytes(7).toString("hex")}`;
  const { mqtt, definition } = createMqtt(output, { clientId, resolve });
  const life = new Incarnation(systemClock);

  const open = () =>
    new Promise<void>((opened, reject) => {
      const fail = (why: string) => reject(new ReadpointError("unavailable", why));
      const host = {
        signal: life.signal,
        clock: life.clock,
        log: logOf(() => {}),
        guard: life.guard.bind(life),
        count: () => {},
        fault: (cause?: string) => cause && fail(cause),
      };
      life.own(mqtt.onConnection((connected) => connected && opened()));
      life.onExit((exit) => fail(exit.reason === "crash" ? messageOf(exit.error) : "The link was closed."));
      life.start(definition.logic, { settings: {}, host });
    });
  return { mqtt, open, close: async () => void (await life.drain(GOODBYE_MS)) };
}
