import * as v from "valibot";
import type { LinkAddress } from "../../drivers/link/link.ts";
import { handleSetting } from "../kit/devices.ts";
import { about, period } from "../kit/settings.ts";
import { recordSetting } from "./recorder.ts";

/** What every reader has, besides `at`. */
export const commonSettings = {
  handle: handleSetting,
  autoRead: about(
    "Whether it reads from the start. If false, it reads only when the device API asks.",
    v.optional(v.boolean(), true),
  ),
  listPeriod: about("How far back from the latest read the last list reaches.", v.optional(period, "1s")),
  timeout: about(
    "How long connecting, configuring, a probe or an operation may take before the reader starts over.",
    v.optional(period, "15s"),
  ),
  silentAfter: about(
    "How long a device may send nothing before it is probed or, if it cannot be, shown as silent.",
    v.optional(period, "15s"),
  ),
  retryMin: about(
    "The first wait before connecting again. It doubles with each failure.",
    v.optional(period, "250ms"),
  ),
  retryMax: about("The longest wait before connecting again.", v.optional(period, "10s")),
  record: recordSetting,
};

export type ReaderSettings = { at: LinkAddress } & v.InferOutput<
  v.ObjectSchema<typeof commonSettings, undefined>
>;
