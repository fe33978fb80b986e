import * as v from "valibot";
import { chafonDriver } from "../../drivers/chafon/driver.ts";
import { CHAFON } from "../../drivers/chafon/frames.ts";
import { type Dialect, REGION_NAMES } from "../../drivers/chafon/protocol.ts";
import { about, integer } from "../kit/settings.ts";
import { defineReader } from "./define-reader.ts";
import { antennas, region } from "./uhf-settings.ts";

const dialect = v.pipe(
  v.picklist([18, 288, "18", "288"]),
  v.transform((name) => Number(name) as Dialect),
);

export default defineReader({
  description: "Reads a Chafon reader, or another that speaks the UHFReader18 or UHFReader288 protocol.",
  address: { baud: CHAFON.baud, port: 6000 },
  can: ["read", "write", "lock", "kill"],
  settings: {
    region: region(REGION_NAMES),
    power: about("Transmit power in whole dBm. The reader's own, if left out.", v.optional(integer(0, 30))),
    dialect: about("18 or 288. Told from how the reader describes itself, if left out.", v.optional(dialect)),
    antennas: about(
      "The antenna ports to read with, in the 288 dialect. The reader's own, if left out.",
      v.optional(antennas),
    ),
    session: about(
      "The Gen2 session, in the 288 dialect. The reader chooses, if left out.",
      v.optional(integer(0, 3)),
    ),
    busAddress: about(
      "The reader's address, where others share its RS-485 line. Whichever reader answers, if left out.",
      v.optional(integer(0, 254)),
    ),
  },
  driver: chafonDriver,
});
