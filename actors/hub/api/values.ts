// Readers for the values of query parameters. Each throws a sentence that says what is wrong.
import { quote, ReadpointError } from "../../../drivers/errors.ts";
import { instantOf, isUri, numberOf } from "../events/formats.ts";

export function wrong(value: unknown, complaint: string): ReadpointError {
  return new ReadpointError("invalid", `${quote(value)} ${complaint}`);
}

export function only(values: string[]): string {
  if (values.length > 1) throw wrong(values, "are several values. Give one.");
  return values[0] ?? "";
}

export function count(text: string, least = 1): number {
  if (/^\d+$/.test(text) && Number(text) >= least) return Math.min(Number(text), Number.MAX_SAFE_INTEGER);
  throw wrong(text, `is not a count. Give a whole number from ${least} up.`);
}

export function number(text: string): number {
  if (Number.isNaN(numberOf(text))) throw wrong(text, "is not a number. Give one like 12.5.");
  return numberOf(text);
}

/** In a URL, the plus sign of an offset that nobody escaped arrives as a space. */
export function withPlus(text: string): string {
  return text.replace(/(?<=T\d\d:\d\d:[\d.]+) (?=\d\d:?\d\d$)/, "+");
}

export function time(text: string): number {
  const instant = instantOf(withPlus(text));
  if (Number.isNaN(instant)) throw wrong(text, "is not a time. Give one like 2026-03-01T12:00:00Z.");
  return instant;
}

export function uri(text: string): string {
  if (isUri(text)) return text;
  throw wrong(text, "is not a URI. Give one like urn:epc:id:sgtin:0614141.812345.5, percent-encoded.");
}

/** A word of a vocabulary, or a URI. */
export function word(text: string): string {
  if (/^\w+$/.test(text) || isUri(text)) return text;
  throw wrong(text, "is neither a standard word nor a URI. Separate several values with |.");
}

export function oneOf(choices: readonly string[], text: string): string {
  if (choices.includes(text)) return text;
  throw wrong(text, `is not one of ${choices.join(", ")}.`);
}

export function boolean(values: string[]): boolean {
  return oneOf(["true", "false"], only(values)) === "true";
}
