import * as v from "valibot";
import { about, integer, period } from "../kit/settings.ts";

/** The most that the kernel takes in one request. */
const MOST_LINES = 64;
const name = v.pipe(v.string(), v.minLength(1), v.maxLength(64));

/** What inputs and outputs both have. */
export const boardSettings = {
  lines: about(
    "The lines, by name or by offset on the chip, such as [GPIO17, 27]. On a Pi, the offset is the BCM number.",
    v.pipe(v.array(v.union([name, integer(0, 65_535)])), v.minLength(1), v.maxLength(MOST_LINES)),
  ),
  chip: about("The chip's label, as gpiodetect shows it. A Pi's header, if left out.", v.optional(name)),
  tools: about(
    "The folder that holds libgpiod's tools. They are looked for on the PATH, if left out.",
    v.optional(v.pipe(v.string(), v.minLength(1), v.maxLength(1024))),
  ),
  timeout: about("How long the tools may take before the actor starts over.", v.optional(period, "15s")),
  retryMax: about("The longest wait before trying again.", v.optional(period, "10s")),
};

export type BoardSettings = v.InferOutput<v.StrictObjectSchema<typeof boardSettings, undefined>>;
