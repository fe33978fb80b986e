import { quote } from "../errors.ts";
import {
  dBm,
  hexOf,
  hexOfBase64,
  type IotSink,
  objectOf,
  positive,
  timeOf,
  type Vendor,
  withoutAbsent,
  wordOf,
} from "./fields.ts";
import type { Json } from "./objects.ts";

const INVENTORY_STATES: unknown[] = ["idle", "running", "armed"];

/** The events of Impinj's IoT device interface. Early firmware has no `eventType`, so the member's name counts. */
export const impinj: Vendor = (sink) => (event) => {
  const tag = objectOf(event.tagInventoryEvent);
  if (tag) return readTag(tag, event.timestamp, sink);
  const name = Object.keys(event).find((key) => key.endsWith("Event"));
  const member = name && objectOf(event[name]);
  if (member) readNews(name, member, sink);
  else sink.noise(`${quote(event)} is not an Impinj event`);
};

function readTag(tag: Json, queuedAt: unknown, sink: IotSink): void {
  const hex = hexOf(tag.epcHex) ?? hexOfBase64(tag.epc);
  if (!hex) {
    sink.noise(`the tag event ${quote(tag)} has no readable epc or epcHex`);
    return;
  }
  sink.sighting(
    withoutAbsent({
      hex,
      pc: wordOf(hexOfBase64(tag.pc)),
      antenna: positive(tag.antennaPort),
      rssi: dBm(tag.peakRssiCdbm, 100),
      tid: hexOf(tag.tidHex) ?? hexOfBase64(tag.tid),
      readerTime: timeOf(tag.lastSeenTime) ?? timeOf(queuedAt),
    }),
  );
}

function readNews(name: string, member: Json, sink: IotSink): void {
  const antenna = positive(member.antennaPort);
  const state = member.inventoryStatus ?? member.status;
  const pin = positive(member.gpi);
  if (name === "antennaConnectedEvent" && antenna) sink.notice("antenna", { connected: true, antenna });
  if (name === "antennaDisconnectedEvent" && antenna) sink.notice("antenna", { connected: false, antenna });
  if (name === "overflowEvent")
    sink.notice("buffer-overflow", { lost: positive(member.eventsPurged) ?? null });
  if (name === "inventoryStatusEvent" && INVENTORY_STATES.includes(state)) {
    sink.notice("inventory", { state });
  }
  if (name === "gpiTransitionEvent" && pin) {
    if (member.transition === "low-to-high") sink.notice("input", { pin, high: true });
    if (member.transition === "high-to-low") sink.notice("input", { pin, high: false });
  }
}
