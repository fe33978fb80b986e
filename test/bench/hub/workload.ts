// Generated events: one tag each, and ten of them for every item, spread through the log.
import { randomUUID } from "node:crypto";
import { backlogOf } from "../../support/fleet.ts";

export const EVENTS_PER_ITEM = 10;
const STEPS = ["receiving", "storing", "picking", "packing", "shipping"];
const START = Date.parse("2026-03-01T00:00:00Z");

/** Serial numbers are scattered, as they are when pallets from many lines pass one door. */
export const itemOf = (n) => `urn:epc:id:sgtin:0614141.8123${10 + (n % 50)}.${(n * 2_654_435_761) % 2 ** 32}`;

/** Events `from` up to `from + count`. Each run of `block` events names items of its own. */
export function eventsOf(from, count, block) {
  const items = block / EVENTS_PER_ITEM;
  return Array.from({ length: count }, (_, index) => {
    const n = from + index;
    const visit = Math.floor((n % block) / items);
    return {
      type: "ObjectEvent",
      eventID: `urn:uuid:${randomUUID()}`,
      eventTime: new Date(START + n * 100).toISOString(),
      eventTimeZoneOffset: "+01:00",
      action: "OBSERVE",
      bizStep: STEPS[visit % STEPS.length],
      readPoint: { id: `urn:epc:id:sgln:0614141.00777.${visit * 10 + (n % 10)}` },
      epcList: [itemOf(Math.floor(n / block) * items + (n % items))],
    };
  });
}

let outboxes = 0;

/** Deals events out to gateways, packed and ready to send. */
export function backlogsOf(events, { gateways, perBatch }) {
  const [share, outbox] = [events.length / gateways, `outbox-${++outboxes}`];
  return Array.from({ length: gateways }, (_, n) =>
    backlogOf(`dock-${n}`, events.slice(n * share, (n + 1) * share), perBatch, outbox),
  );
}
