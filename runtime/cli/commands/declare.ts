import { InvalidArgumentError } from "commander";
import { parseDuration } from "../../../actors/kit/settings.ts";
import { messageOf } from "../../../drivers/errors.ts";
import { parseListen } from "../../http/settings.ts";

/** An action that passes the command's arguments and options to a module's default export. */
export function lazily<Args extends unknown[]>(
  load: () => Promise<{ default: (...args: Args) => Promise<void> }>,
): (...args: Args) => Promise<void> {
  return async (...args) => (await load()).default(...args);
}

/** A flag's value that cannot be read makes the call a wrong one, which exits 2. */
function flagValue<Value>(parse: (text: string) => Value, text: string): Value {
  try {
    return parse(text);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

/** In milliseconds. */
export function duration(text: string): number {
  return flagValue(parseDuration, text);
}

/** Stays text, like the setting that it stands in for. */
export function listenAddress(text: string): string {
  flagValue(parseListen, text);
  return text;
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}
