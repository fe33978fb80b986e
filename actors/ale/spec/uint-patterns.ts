import { invalid } from "../../../drivers/epc/invalid.ts";
import { quote } from "../../../drivers/errors.ts";

interface Range {
  low: bigint;
  high: bigint;
}

/** `*` and `X` are the empty mask. */
interface Mask {
  mask: bigint;
  bits: bigint;
}

export type UintPattern = Range | Mask;

/** The standard's integers have up to 160 bits. */
const HEX = { number: /^x[\da-f]{1,40}$/i, examples: "*, x1F, [x10-x1F] or &xF0=x10" };
const DECIMAL = { number: /^\d{1,49}$/, examples: "*, 31 or [16-31]" };

export function parseUintPattern(text: string, format: string): UintPattern {
  const syntax = format === "hex" ? HEX : DECIMAL;
  const number = (digits = ""): bigint => {
    if (syntax.number.test(digits)) return BigInt(digits.replace(/^x/i, "0x"));
    throw invalid(
      `${quote(text)} is not a pattern for a ${format} number. Write one like ${syntax.examples}.`,
    );
  };
  if (text === "*" || text === "X") return { mask: 0n, bits: 0n };
  const masked = syntax === HEX && /^&(\w+)=(\w+)$/.exec(text);
  if (masked) return { mask: number(masked[1]), bits: number(masked[2]) & number(masked[1]) };
  const [, from = text, to = text] = /^\[(\w+)-(\w+)\]$/.exec(text) ?? [];
  const range = { low: number(from), high: number(to) };
  if (range.low > range.high) throw invalid(`The range ${text} runs backwards. Write [${to}-${from}].`);
  return range;
}

export function matchesUint(pattern: UintPattern, value: bigint): boolean {
  if ("mask" in pattern) return (value & pattern.mask) === pattern.bits;
  return pattern.low <= value && value <= pattern.high;
}

export function uintsOverlap(a: UintPattern, b: UintPattern): boolean {
  if ("mask" in b)
    return "mask" in a ? (a.bits & b.mask) === (b.bits & a.mask) : firstMatch(b, a.low) <= a.high;
  return "mask" in a ? uintsOverlap(b, a) : a.low <= b.high && b.low <= a.high;
}

/** The least value from `low` on that fits the mask. */
function firstMatch(pattern: Mask, low: bigint): bigint {
  let candidate = low;
  // A greater value shares the high bits of `low`, then sets one that `low` lacks; below that it is as small as may be.
  for (let bit = 1n; !matchesUint(pattern, candidate); bit <<= 1n) {
    const below = bit - 1n;
    const demanded = pattern.bits & (below | bit);
    if ((low & bit) === 0n) candidate = (low & ~below) | bit | demanded;
  }
  return candidate;
}
