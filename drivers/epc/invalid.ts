import { ReadpointError } from "../errors.ts";

/** Longer than any EPC in any notation, with the attributes that may come with it. */
export const LONGEST_TEXT = 4096;

export function invalid(reason: string): ReadpointError {
  return new ReadpointError("invalid", reason);
}

/** Runs `work`, and puts `context` in front of the reason why it refused. */
export function explained<T>(context: () => string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ReadpointError)) throw error;
    throw new ReadpointError(error.code, `${context()}: ${error.message}.`);
  }
}

/** The result of `work`, or nothing where it refuses its input. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof ReadpointError) return undefined;
    throw error;
  }
}

export function checkLength(text: string): void {
  if (text.length > LONGEST_TEXT) throw invalid(`it is over the limit of ${LONGEST_TEXT} characters`);
}
