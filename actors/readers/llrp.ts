import * as v from "valibot";
import { quote } from "../../drivers/errors.ts";
import { llrpDriver } from "../../drivers/llrp/driver.ts";
import { LLRP_PORT } from "../../drivers/llrp/protocol.ts";
import { MOST_ANTENNAS } from "../../drivers/llrp/radio.ts";
import { about, integer, period } from "../kit/settings.ts";
import { defineReader } from "./define-reader.ts";
import { periodBetween } from "./period-between.ts";

const antennas = v.pipe(v.array(integer(1, MOST_ANTENNAS)), v.minLength(1), v.maxLength(MOST_ANTENNAS));

const dBm = v.pipe(v.number(), v.minValue(-10), v.maxValue(40));
const antennaKey = v.pipe(v.string(), v.regex(/^[1-9]\d{0,2}$/, "Name an antenna by its number, such as 1."));
const power = v.union(
  [dBm, v.record(antennaKey, dBm)],
  ({ input }) => `${quote(input)} is not a power. Give dBm from -10 to 40, such as 27.5 or {1: 27, 2: 20}.`,
);

export default defineReader({
  description: "Reads a fixed reader that speaks LLRP, such as an Impinj Speedway or a Zebra FX.",
  address: { port: LLRP_PORT },
  can: ["read", "write", "lock", "kill", "inputs", "outputs"],
  settings: {
    antennas: about(
      "The antenna ports to read with, such as [1, 2]. All, if left out.",
      v.optional(antennas),
    ),
    power: about(
      "Transmit power in dBm, for all antennas or by antenna. The reader's strongest level not above it is used.",
      v.optional(power),
    ),
    channel: about(
      "The channel, counted from 1, in a region with fixed frequencies. The reader's own, if left out.",
      v.optional(integer(1, 65_535)),
    ),
    session: about(
      "The Gen2 session, 0 to 3. In 2 and 3 a tag that lies still may be read only once. The reader's own, if left out.",
      v.optional(integer(0, 3)),
    ),
    mode: about(
      "The Gen2 radio mode, by one of the identifiers that the reader lists. The reader's own, if left out.",
      v.optional(integer(0, 65_535)),
    ),
    tid: about(
      "Whether each read also fetches the tag's TID. This slows reading.",
      v.optional(v.boolean(), false),
    ),
    tidWords: about(
      "How many 16-bit words of the TID to fetch. A tag that has fewer is read without its TID.",
      v.optional(integer(2, 32), 6),
    ),
    keepalive: about(
      "How often the reader shows that it is alive. In an empty field, a departure waits for the next keepalive.",
      v.optional(periodBetween("100ms", "10m"), "1s"),
    ),
    hold: about(
      "Whether a reader that can do so keeps its reads while the link is down, and sends them afterwards.",
      v.optional(v.boolean(), true),
    ),
    firstTagWithin: about(
      "How long a new connection may bring no tag before a no-tags event says so.",
      v.optional(period, "5m"),
    ),
  },
  driver: llrpDriver,
});
