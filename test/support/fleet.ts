// Simulated gateways: they speak the sync protocol with a real gateway's window, and keep no disk.
import { connectAsync } from "mqtt";
import { decodeAck, encodeBatch, packEvent } from "../../actors/epcis/sync-format.ts";
import { topicOf } from "../../actors/kit/topics.ts";

const WINDOW = 4;

/** Packs a gateway's events into the batches of its backlog. */
export function backlogOf(gateway, events, perBatch, outbox = "0a0b") {
  const batches = new Map();
  for (let at = 0; at < events.length; at += perBatch) {
    const packed = events.slice(at, at + perBatch).map((event) => packEvent(event));
    batches.set(at + 1, encodeBatch({ gateway, outbox, first: at + 1, events: packed }));
  }
  return { gateway, batches };
}

/** Connects, and resolves once the hub has acknowledged the whole backlog. */
export async function drain(
  url,
  { gateway, batches },
  { ackTimeout = 2000, signal, tally = { acks: 0, resends: 0 } } = {},
) {
  const client = await connectAsync(url, { clientId: gateway, connectTimeout: 120_000, keepalive: 0 });
  const [unsent, unanswered] = [[...batches.keys()], new Set()];
  const send = (first) => client.publish(topicOf(gateway, "sync/batch"), batches.get(first));
  let timer: NodeJS.Timeout;
  function resend() {
    const [oldest] = unanswered;
    tally.resends++;
    send(oldest);
    timer.refresh();
  }
  function fillWindow() {
    for (const first of unsent.splice(0, WINDOW - unanswered.size)) {
      unanswered.add(first);
      send(first);
    }
  }
  try {
    await client.subscribeAsync(topicOf(gateway, "sync/ack"));
    timer = setTimeout(resend, ackTimeout);
    await new Promise((resolve, reject) => {
      signal?.addEventListener("abort", reject);
      client.on("error", reject).on("message", (_topic, payload) => {
        const { first, refused } = decodeAck(payload);
        if (refused.length > 0) reject(new Error(refused[0].reason));
        if (!unanswered.delete(first)) return;
        tally.acks++;
        timer.refresh();
        fillWindow();
        if (unanswered.size === 0) resolve();
      });
      fillWindow();
    });
  } finally {
    clearTimeout(timer);
    client.end(true);
  }
}
