import { once } from "node:events";
import { createServer } from "node:net";
import { Aedes } from "aedes";
import * as v from "valibot";
import { harness } from "../../actors/kit/harness.ts";
import { systemClock } from "../../drivers/clock.ts";
import { createMqtt } from "../../runtime/mqtt/connection.ts";
import { mqttSettings } from "../../runtime/mqtt/settings.ts";
import { freePort } from "./scratch.ts";
import { until } from "./wait.ts";

let clients = 0;

/** Our own MQTT connection in a harness, until the test ends. `section` is as `mqtt:` in a tree file. */
export function connect(t, section, { clock = systemClock, ...options } = {}) {
  const settings = v.parse(mqttSettings, { reconnectWithin: "100ms", ...section });
  const { mqtt, definition } = createMqtt(settings, {
    clientId: `client-${++clients}`,
    resolve: (path) => path,
    ...options,
  });
  const actor = harness(definition, {}, { clock });
  t.after(() => actor.stop());
  return {
    mqtt,
    actor,
    online: () => until("the connection", () => mqtt.connected),
    /** A list that fills with the messages for `filter`, as text. */
    collect(filter) {
      const texts = [];
      mqtt.subscribe(filter, ({ payload }) => texts.push(String(payload)));
      return texts;
    },
  };
}

/** An aedes broker on loopback, which speaks MQTT 3.1.1 only. */
export async function aedes(t, options = {}) {
  const broker = await Aedes.createBroker(options);
  const port = options.port ?? (await freePort());
  const server = createServer(broker.handle).listen(port, "127.0.0.1");
  await once(server, "listening");
  const stop = () => {
    server.close();
    return new Promise((resolve) => broker.close(resolve));
  };
  t.after(stop);
  return { port, url: `mqtt://127.0.0.1:${port}`, stop };
}
