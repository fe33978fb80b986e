// Every reader driver with its shim, for the suite that they all must pass.
import { harness } from "../../../actors/kit/harness.ts";
import { readers } from "../../../actors/readers/catalog.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { openLink } from "../../../drivers/link/open.ts";
import { SHIMS } from "../../../firmware-shims/catalog.ts";
import { needs } from "../../support/needs.ts";
import { until } from "../../support/wait.ts";

export const EPCS = ["3074257BF7194E4000000005", "3074257BF7194E4000000006"];
const CARDS = ["3C00CE754C", "1F00644BB6"];
const UIDS = ["A3AC6D9A", "04AE43FA3F7480"];
const ALL = ["read", "write", "lock", "kill"];

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const line = (format, tags, half, more = {}) => ({
  driver: "line",
  variant: format,
  shim: { format, ...more },
  settings: { format, ...more },
  tags,
  half: Buffer.from(half),
});

/** `half` is the start of a frame that carries a tag. */
const KINDS = [
  { driver: "llrp", on: ["tcp"], can: ALL, half: hex("043D 00000029 00000001 00F0 001F 8D 3074257B") },
  { driver: "mercury", can: ALL, half: hex("FF 28 22 0000 10 001B 01FF 01 01 C4") },
  ...["BB-7E", "AA-DD"].map((framing) => ({
    driver: "m100",
    variant: framing,
    shim: { framing },
    can: ALL,
    half: hex(`${framing.slice(0, 2)} 02 22 0011 C9 3000 3074257B`),
  })),
  ...[18, 288].map((dialect) => ({
    driver: "chafon",
    variant: dialect,
    on: dialect === 18 ? ["pty"] : ["pty", "tcp"],
    shim: { dialect },
    can: ALL,
    half: hex(dialect === 18 ? "13 00 01 03 01 0C 3074257B" : "15 00 01 03 01 01 0C 3074257B"),
  })),
  { driver: "alien", on: ["tcp", "pty"], can: ["read", "write"], half: Buffer.from("Tag:3074 257B F719") },
  { driver: "pml", on: ["tcp", "pty"], half: Buffer.from("<Sensor><Observation><Tag><ID>3074257B") },
  { ...line("hex", EPCS, "3074257BF719"), on: ["pty", "tcp"] },
  line("uid", UIDS, "04AE43FA"),
  line("em4100", CARDS, "\x023C00CE75"),
  line("parallax", CARDS, "\n3C00CE75"),
  line("mfrc522", UIDS, "Card UID: 04 AE 43 FA"),
  line("pattern", EPCS, "RSSI -55, tag 3074257B", { pattern: "RSSI {rssi}, tag {epc}" }),
  {
    ...line("gs1", ["0180614141123458215", "0180614141123458216"], "]d20180614141123458217"),
    settings: { format: "gs1", companyPrefixLength: 7 },
    seenAs: ["urn:epc:id:sgtin:0614141.812345.5", "urn:epc:id:sgtin:0614141.812345.6"],
  },
];

export const DEVICES = KINDS.flatMap(({ on = ["pty"], tags = EPCS, seenAs = tags, can = [], ...kind }) =>
  on.map((link) => ({
    ...kind,
    tags,
    seenAs,
    can,
    on: link,
    title: `${[kind.driver, kind.variant].filter(Boolean).join(" ")} on ${link}`,
    needs: link === "pty" ? needs("socat") : {},
  })),
);

export async function startShim(t, device, options = {}) {
  const shim = await SHIMS[device.driver]({ on: device.on, ...device.shim, ...options });
  t.after(() => shim.close());
  shim.setTags(device.tags.map((hex) => ({ hex })));
  return shim;
}

/** The real reader machine, on a real socket or through `serialport`. */
export async function startReader(t, device, at, settings = {}) {
  const received = [];
  async function tapped(address, signal) {
    const link = await openLink(address, signal);
    const onData = link.onData.bind(link);
    link.onData = (listener) =>
      onData((chunk) => {
        received.push(chunk);
        listener(chunk);
      });
    return link;
  }
  const definition = (await readers[`reader.${device.driver}`]()).default;
  const all = { at, retryMin: "20ms", retryMax: "200ms", ...device.settings, ...settings };
  const reader = harness(definition, all, { clock: systemClock, openLink: tapped });
  t.after(() => reader.stop());

  /** The tags read since the last `take`. */
  const seen = () =>
    new Set(reader.emitted.flatMap(({ reads = [] }) => reads.map(({ hex, id }) => hex || id)));
  return Object.assign(reader, {
    seen,
    hasReceived: (bytes) => Buffer.concat(received).includes(bytes),
    reads: (tags = device.seenAs) =>
      until(`reads of ${tags}`, () => {
        if (reader.state === "reading" && tags.every((tag) => seen().has(tag))) return true;
        throw reader.exit?.error ?? new Error(`It is ${reader.state}: ${reader.fault}`);
      }),
  });
}
