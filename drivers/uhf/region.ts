import { ReadpointError } from "../errors.ts";

/** Sending on another country's frequencies is against the law, so there is no default. */
export function regionNeeded(names: readonly string[]): ReadpointError {
  return new ReadpointError(
    "invalid",
    `The reader holds no radio region. Set region to the one where it stands: ${names.join(", ")}.`,
  );
}
