import * as v from "valibot";
import { describeAddress } from "../../drivers/link/address.ts";
import type { Link, LinkAddress } from "../../drivers/link/link.ts";
import { handleSetting } from "../kit/devices.ts";
import { about, period, retrySettings } from "../kit/settings.ts";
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
  ...retrySettings,
  record: recordSetting,
};

/** Stands for the address of a device whose messages come through the host, by MQTT or HTTP. */
export interface Inlet {
  kind: "inlet";
  name: string;
  /** `flush` emits the reads that are still being gathered. */
  open(signal: AbortSignal, flush: () => void): Promise<Link>;
}

export type Place = LinkAddress | Inlet;

export function describePlace(place: Place): string {
  return place.kind === "inlet" ? place.name : describeAddress(place);
}

export type ReaderSettings = { at: Place } & v.InferOutput<v.ObjectSchema<typeof commonSettings, undefined>>;
