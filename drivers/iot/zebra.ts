import { quote } from "../errors.ts";
import {
  dBm,
  hexOf,
  type IotSink,
  objectOf,
  positive,
  timeOf,
  type Vendor,
  withoutAbsent,
  wordOf,
} from "./fields.ts";
import type { Json } from "./objects.ts";

const MOST_PORTS = 64;

/** The events of Zebra's IoT Connector. A tag event's `type` is the reader's mode, so its `idHex` counts. */
export const zebra: Vendor = (sink) => {
  const inputs = new Map<number, boolean>();
  const antennas = new Map<number, boolean>();

  function input(pin: number | undefined, state: unknown): void {
    const level = typeof state === "string" ? state.toUpperCase() : "";
    if (!pin || pin > MOST_PORTS || (level !== "HIGH" && level !== "LOW")) return;
    const high = level === "HIGH";
    if (inputs.get(pin) !== high) sink.notice("input", { pin, high });
    inputs.set(pin, high);
  }

  /** A port that was empty from the start is no news. */
  function antenna(port: number, state: unknown): void {
    const connected = state === "connected";
    if (antennas.get(port) === !connected) sink.notice("antenna", { connected, antenna: port });
    antennas.set(port, connected);
  }

  return (event) => {
    const data = objectOf(event.data);
    if (data && "idHex" in data) return readTag(data, event.timestamp, sink);
    if (typeof event.type !== "string" || !data) return sink.noise(`${quote(event)} is not a Zebra event`);
    const type = event.type.toLowerCase();
    if (type === "gpi") input(positive(data.pin), data.state);
    if (type === "error" && typeof data.message === "string") {
      sink.notice("reader-error", { message: data.message.slice(0, 500) });
    }
    if (type !== "heartbeat") return;
    sink.heartbeat();
    for (const [port, state] of byPort(objectOf(data.radio_control)?.antennas)) antenna(port, state);
    for (const [pin, state] of byPort(objectOf(data.system)?.GPI)) input(pin, state);
  };
};

function byPort(table: unknown): [number, unknown][] {
  return Object.entries(objectOf(table) ?? {})
    .map(([port, state]): [number, unknown] => [Number(port), state])
    .filter(([port]) => positive(port) && port <= MOST_PORTS);
}

function readTag(tag: Json, time: unknown, sink: IotSink): void {
  const hex = hexOf(tag.idHex);
  if (!hex) {
    sink.noise(`the idHex ${quote(tag.idHex)} is not an EPC in hex`);
    return;
  }
  sink.sighting(
    withoutAbsent({
      hex,
      pc: wordOf(hexOf(tag.PC)),
      antenna: positive(tag.antenna),
      rssi: dBm(tag.peakRssi),
      count: positive(tag.reads),
      tid: hexOf(tag.TID),
      readerTime: timeOf(time),
    }),
  );
}
