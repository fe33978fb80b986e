import { ReadpointError } from "../../drivers/errors.ts";
import type { Host } from "../kit/host.ts";
import type { Courier } from "./courier.ts";
import { fillTemplate } from "./topic-template.ts";

export const NO_BROKER = 'There is no broker to publish to. Add "mqtt" to the tree file.';

/** Publishes at QoS 1 over the gateway's own connection. `template` has passed `checkTemplate`. */
export function mqttCourier({ mqtt, gateway, name: connector }: Host, template: string): Courier {
  if (!mqtt) throw new ReadpointError("unsupported", NO_BROKER);
  return {
    receiver: "The broker",
    window: 32,
    onReady: (listener) => mqtt.onConnection((connected) => connected && listener()),
    async deliver({ event, body }) {
      const { source, type } = event;
      const name = event.type === "misc" ? event.name : type;
      try {
        await mqtt.publish(fillTemplate(template, { gateway, connector, source, type, name }), body, {
          qos: 1,
        });
        return { kind: "delivered" };
      } catch (error) {
        const hopeless = error instanceof ReadpointError && ["too-large", "invalid"].includes(error.code);
        if (hopeless) return { kind: "refused", reason: error.message };
        throw error;
      }
    },
  };
}
