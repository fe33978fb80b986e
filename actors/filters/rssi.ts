import * as v from "valibot";
import { about } from "../kit/settings.ts";
import { definePerReadFilter } from "./per-read.ts";

const dBm = v.pipe(
  v.number(),
  v.minValue(-128),
  v.maxValue(0, ({ input }) => `${input} dBm is more than a tag returns. Did you mean -${input}?`),
);

export default definePerReadFilter({
  description: "Passes reads by their signal strength.",
  settings: v.strictObject({
    min: about("The weakest read that passes, in dBm, such as -65.", v.optional(dBm)),
    max: about("The strongest read that passes, in dBm.", v.optional(dBm)),
    missing: about(
      "What becomes of a read that has no RSSI.",
      v.optional(v.picklist(["pass", "drop"]), "pass"),
    ),
  }),
  check: ({ min = -Infinity, max = Infinity }) =>
    min > max
      ? [{ path: ["min"], message: `${min} is above max, ${max}, so no read would pass. Swap them.` }]
      : [],
  judge:
    ({ min = -Infinity, max = Infinity, missing }) =>
    (read) => {
      if (read.rssi === undefined) return missing === "pass" ? read : "no RSSI";
      if (read.rssi < min) return "too weak";
      return read.rssi > max ? "too strong" : read;
    },
});
