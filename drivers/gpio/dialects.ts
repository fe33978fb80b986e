// What libgpiod's tools take and print. Only long options are used: the short ones clash between versions.
import { quote, ReadpointError } from "../errors.ts";

export const BIASES = ["as-is", "pull-up", "pull-down", "disabled"] as const;
export type Bias = (typeof BIASES)[number];

export interface Dialect {
  /** Comes last among the options. */
  chip(name: string): string[];
  bias(bias: Bias): string[];
  gpioget: string[];
  gpioset: string[];
  gpiomon: string[];
}

const V1: Dialect = {
  chip: (name) => [name],
  // Before 1.5 there is no such option at all.
  bias: (bias) => (bias === "as-is" ? [] : [`--bias=${bias === "disabled" ? "disable" : bias}`]),
  gpioget: [],
  gpioset: ["--mode=signal"],
  gpiomon: ["--line-buffered", "--format=%o %e %s.%n"],
};

const V2: Dialect = {
  chip: (name) => [`--chip=${name}`],
  bias: (bias) => (bias === "as-is" ? [] : [`--bias=${bias}`]),
  gpioget: ["--numeric"],
  gpioset: [],
  gpiomon: ["--format=%o %e %S"],
};

export function dialectOf([banner = ""]: string[]): Dialect {
  const major = /\(libgpiod\) v(\d+)\./.exec(banner)?.[1];
  if (major === "1") return V1;
  if (major === "2") return V2;
  throw new ReadpointError(
    "unsupported",
    `gpiodetect gives its version as ${quote(banner)}. Install the tools of libgpiod 1 or 2.`,
  );
}

export function parseChips(output: string[]): { name: string; label: string }[] {
  return output.flatMap((text) => {
    const [, name, label = ""] = /^(gpiochip\d+) \[(.*)\] \(\d+ lines\)$/.exec(text) ?? [];
    return name ? [{ name, label }] : [];
  });
}

export interface LineInfo {
  /** The offset on the chip. On a Pi's header, that is the BCM number. */
  pin: number;
  name: string | undefined;
  /** Absent while the line is free. */
  holder: string | undefined;
}

export function parseLines(output: string[]): LineInfo[] {
  return output.flatMap((text) => {
    const [, offset, name, rest = ""] = /^\s*line +(\d+):\s+(?:"([^"]*)"|unnamed)\s+(.*)$/.exec(text) ?? [];
    // Version 1 puts the holder first, and version 2 last.
    const holder = (/^"([^"]*)"|^(kernel)/.exec(rest) ?? / consumer="?([^"]*)/.exec(rest))?.slice(1).join("");
    return offset ? [{ pin: Number(offset), name, holder }] : [];
  });
}

export interface Edge {
  pin: number;
  high: boolean;
  /** Milliseconds by the kernel's clock, from an arbitrary start. */
  at: number;
}

/** A rise is 1 in both versions; a fall is 0 in one and 2 in the other. Version 1 does not pad its nanoseconds. */
export function parseEdge(text: string): Edge | undefined {
  const [, pin, kind, seconds, nanoseconds] = /^(\d{1,5}) ([012]) (\d{1,12})\.(\d{1,9})$/.exec(text) ?? [];
  if (!pin) return undefined;
  return { pin: Number(pin), high: kind === "1", at: Number(seconds) * 1000 + Number(nanoseconds) / 1e6 };
}
