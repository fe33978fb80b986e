import { ReadpointError } from "../../drivers/errors.ts";

/** Prints a failure that the user can act on. Anything else is a bug, and keeps its stack. */
export function reportFailure(error: unknown): void {
  if (!(error instanceof ReadpointError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
