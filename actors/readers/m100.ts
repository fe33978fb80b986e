import * as v from "valibot";
import { m100Driver } from "../../drivers/m100/driver.ts";
import { FRAMING_NAMES, M100 } from "../../drivers/m100/frames.ts";
import { REGION_NAMES } from "../../drivers/m100/protocol.ts";
import { about } from "../kit/settings.ts";
import { defineReader } from "./define-reader.ts";
import { dBm, region } from "./uhf-settings.ts";

export default defineReader({
  description: "Reads a module with MagicRF's M100 chip, such as a YRM100, JRD-100 or R200.",
  address: { baud: M100.baud },
  can: ["read", "write", "lock", "kill"],
  settings: {
    region: region(REGION_NAMES),
    power: about("Transmit power in dBm. The module's own, if left out.", v.optional(dBm(30))),
    framing: about(
      "The first and last byte of the module's frames. Both kinds are tried, if left out.",
      v.optional(v.picklist(FRAMING_NAMES)),
    ),
  },
  driver: m100Driver,
});
