export function u16(value: number): number[] {
  return [(value >>> 8) & 0xff, value & 0xff];
}

export function u32(value: number): number[] {
  return [...u16(value >>> 16), ...u16(value)];
}

export function hexOf(bytes: Buffer): string {
  return bytes.toString("hex").toUpperCase();
}

/** A command or status as the manuals print it. */
export function codeOf(value: number, digits = 2): string {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}
