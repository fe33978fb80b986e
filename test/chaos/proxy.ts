import { once } from "node:events";
import { connect, createServer } from "node:net";

const SLOW = { everyMs: 50, bytes: 400 };

/** Bytes on their way to `socket`. `onPassed` hears of them once they have been written to it. */
function lane(link, socket, onPassed = (_bytes) => {}) {
  let waiting = Buffer.alloc(0);
  let ended = false;
  function pass(most) {
    const bytes = waiting.subarray(0, most);
    waiting = waiting.subarray(bytes.length);
    if (bytes.length > 0 && socket.writable) {
      socket.write(bytes);
      onPassed(bytes);
    }
    if (ended && waiting.length === 0) socket.end();
  }
  return {
    pass,
    push(chunk) {
      waiting = Buffer.concat([waiting, chunk]);
      if (link.mode === "open") pass(waiting.length);
    },
    end() {
      ended = true;
      if (link.mode === "open") pass(waiting.length);
    },
  };
}

/**
 * A loopback link to `port` whose `mode` is "open", "slow" (8 kB a second), "stalled" or "cut".
 * `watch()` is called for each connection, and returns a listener for what is handed to its client.
 */
export async function proxy(t, port, watch = () => undefined) {
  const connections = new Set();
  const link = {
    mode: "open",
    port: 0,
    set(mode) {
      link.mode = mode;
      if (mode === "cut") for (const { destroy } of connections) destroy();
    },
  };

  const server = createServer({ noDelay: true }, (client) => {
    if (link.mode === "cut") return void client.destroy();
    const device = connect({ host: "127.0.0.1", port, noDelay: true });
    const [up, down] = [lane(link, device), lane(link, client, watch())];
    const connection = {
      lanes: [up, down],
      destroy() {
        client.destroy();
        device.destroy();
        connections.delete(connection);
      },
    };
    connections.add(connection);
    client.on("data", up.push).on("close", up.end);
    device.on("data", down.push).on("close", down.end);
    for (const socket of [client, device]) {
      socket.on("error", () => {});
      socket.on("close", () => client.destroyed && device.destroyed && connections.delete(connection));
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  link.port = server.address().port;

  const timer = setInterval(() => {
    const most = { open: Number.POSITIVE_INFINITY, slow: SLOW.bytes }[link.mode];
    if (most) for (const { lanes } of connections) for (const each of lanes) each.pass(most);
  }, SLOW.everyMs);
  t.after(() => {
    clearInterval(timer);
    link.set("cut");
    server.close();
  });
  return link;
}
