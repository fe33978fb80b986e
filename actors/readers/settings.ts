import * as v from "valibot";
import type { LinkAddress } from "../../drivers/link/link.ts";
import { about, period } from "../kit/settings.ts";

/** What every reader has, besides `at`. */
export const commonSettings = {
  timeout: about(
    "How long connecting, configuring or a probe may take before the reader starts over.",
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
};

export type ReaderSettings = { at: LinkAddress } & Record<keyof typeof commonSettings, number>;
