// Text for a terminal. Much of it comes from devices and gateways, and must not drive the terminal.

/** Control characters, line separators, and the marks that reorder text. */
const STEERING = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

export function printable(text: unknown): string {
  return String(text).replace(STEERING, "\uFFFD");
}

/** For a sentence, where a space reads better than a mark. */
export function printableLine(text: string): string {
  return text.replace(STEERING, " ");
}

export function printableLines(text: string): string {
  return text.split("\n").map(printableLine).join("\n");
}

/** `JSON.stringify` leaves the control characters from U+007F up as they are. */
export function printableJson(value: unknown): string {
  const escaped = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value).replace(STEERING, escaped);
}

/** Past this, a cell runs into the next column instead of widening its own. */
const WIDEST_COLUMN = 48;

/** Rows as lines, in columns. */
export function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, { length }] of row.entries()) {
      widths[column] = Math.max(widths[column] ?? 0, Math.min(length, WIDEST_COLUMN));
    }
  }
  const padded = (cell: string, column: number): string => printable(cell).padEnd(widths[column] ?? 0);
  return rows.map((row) => row.map(padded).join("  ").trimEnd());
}

/** Fires on Ctrl-C or SIGTERM, which end a watching command with success. A second one ends it at once. */
export function interruption(): AbortSignal {
  const abort = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => abort.abort());
  return abort.signal;
}
