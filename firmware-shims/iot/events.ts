export interface IotTag {
  hex: string;
  antenna?: number;
  /** dBm. */
  rssi?: number;
}

/** How one vendor words its events. */
export interface Wording {
  tag(tag: IotTag): unknown;
  input(pin: number, high: boolean): unknown;
  antenna(port: number, connected: boolean): unknown;
  /** A whole message. */
  heartbeat(): unknown;
}

export function impinjWording(wall: () => number): Wording {
  const event = (eventType: string, member: unknown) => ({
    timestamp: new Date(wall()).toISOString().replace("Z", "000000Z"),
    eventType,
    [`${eventType}Event`]: member,
  });
  return {
    tag({ hex, antenna = 1, rssi = -55 }) {
      const epc = Buffer.from(hex, "hex").toString("base64").replaceAll("+", "-").replaceAll("/", "_");
      return event("tagInventory", { epc, antennaPort: antenna, peakRssiCdbm: Math.round(rssi * 100) });
    },
    input: (gpi, high) => event("gpiTransition", { gpi, transition: high ? "low-to-high" : "high-to-low" }),
    antenna: (antennaPort, connected) =>
      event(connected ? "antennaConnected" : "antennaDisconnected", { antennaPort }),
    heartbeat: () => [],
  };
}

export function zebraWording(wall: () => number): Wording {
  const antennas: Record<number, string> = { 1: "connected", 2: "connected" };
  let eventNum = 0;
  const timestamp = () => new Date(wall()).toISOString().replace("Z", "+0000");
  const news = (type: string, data: unknown) => ({
    component: "RG",
    data,
    eventNum: ++eventNum,
    timestamp: timestamp(),
    type,
  });
  const heartbeat = () => news("heartbeat", { radio_control: { antennas } });
  return {
    tag: ({ hex, antenna = 1, rssi = -55 }) => ({
      data: {
        antenna,
        eventNum: ++eventNum,
        format: "epc",
        idHex: hex.toLowerCase(),
        peakRssi: Math.round(rssi),
        reads: 1,
      },
      timestamp: timestamp(),
      type: "CUSTOM",
    }),
    input: (pin, high) => news("gpi", { pin, state: high ? "HIGH" : "LOW" }),
    antenna(port, connected) {
      antennas[port] = connected ? "connected" : "disconnected";
      return heartbeat();
    },
    heartbeat,
  };
}
