export const whole = (number) => Math.round(number).toLocaleString("en");
export const tenths = (number) => number.toFixed(1);

/** Markdown, laid out as the formatter would. */
export function table(headings, rows) {
  const widths = headings.map((_, n) => Math.max(...[headings, ...rows].map((row) => row[n].length)));
  const line = (cells) => `| ${cells.map((cell, n) => cell.padEnd(widths[n])).join(" | ")} |`;
  return [headings, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n");
}
