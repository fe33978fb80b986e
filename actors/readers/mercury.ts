import * as v from "valibot";
import { mercuryDriver } from "../../drivers/mercury/driver.ts";
import { MERCURY } from "../../drivers/mercury/frames.ts";
import { REGION_NAMES } from "../../drivers/mercury/protocol.ts";
import { about } from "../kit/settings.ts";
import { defineReader } from "./define-reader.ts";
import { antennas, dBm, region } from "./uhf-settings.ts";

const power = v.optional(dBm(31.5));

export default defineReader({
  description: "Reads a ThingMagic M6e or M7e module.",
  address: { baud: MERCURY.baud },
  can: ["read", "write", "lock", "kill"],
  settings: {
    region: region(REGION_NAMES),
    power: about("Transmit power in dBm. The module's own, if left out.", power),
    writePower: about("Transmit power in dBm for writing. The same as power, if left out.", power),
    antennas: about("The antenna ports to read with, such as [1, 2].", v.optional(antennas, [1])),
  },
  driver: mercuryDriver,
});
