import { quote } from "../../drivers/errors.ts";
import { LINE_FORMAT_NAMES, type LineFormatName, NEEDS_PATTERN } from "../../drivers/line/formats.ts";
import { suggest } from "../../drivers/suggest.ts";

/** The command that is running. Its `error` ends it as a wrong call. */
export interface Caller {
  error(message: string): never;
}

export interface LineFlags {
  format?: LineFormatName;
  pattern?: string;
  companyPrefixLength?: number;
}

/** Finds a driver, named with or without its family, and checks and completes the flags of `line` in place. */
export function chooseDriver<Entry>(
  table: Record<string, Entry>,
  typed: string,
  flags: LineFlags,
  caller: Caller,
): [name: string, entry: Entry] {
  const name = typed.toLowerCase().replace(/^(reader|printer)\./, "");
  const entry = Object.hasOwn(table, name) ? table[name] : undefined;
  if (!entry) {
    const isFormat = LINE_FORMAT_NAMES.some((format) => format === name);
    const remedy = isFormat ? `Write: line --format ${name}` : suggest(name, Object.keys(table));
    caller.error(`${quote(typed)} is not a driver for this command. ${remedy}`);
  }
  if (name === "line") flags.format = lineFormat(flags, caller);
  else if (flags.format ?? flags.pattern ?? flags.companyPrefixLength) {
    caller.error(`Only the line driver has formats. Call ${name} without one.`);
  }
  return [name, entry];
}

function lineFormat({ format, pattern, companyPrefixLength }: LineFlags, caller: Caller): LineFormatName {
  const typed = format?.toLowerCase() ?? (pattern === undefined ? "hex" : "pattern");
  const known = LINE_FORMAT_NAMES.find((name) => name === typed);
  if (!known) caller.error(`${quote(format)} is not a format. ${suggest(typed, LINE_FORMAT_NAMES)}`);
  if (known === "pattern" && pattern === undefined) caller.error(`${NEEDS_PATTERN} Give it with --pattern.`);
  if (known !== "pattern" && pattern !== undefined) caller.error("--pattern needs --format pattern.");
  if (companyPrefixLength === undefined) return known;
  if (known === "gs1" && companyPrefixLength >= 6 && companyPrefixLength <= 12) return known;
  return caller.error("--company-prefix-length needs --format gs1, and a length from 6 to 12.");
}
