import { ReadpointError } from "../../../drivers/errors.ts";

/** Checks a PostgreSQL URL, and returns it without name, password and parameters: fit for a log. */
export function labelOfDatabase(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // A password that is not percent-encoded spills into the other parts, so nothing of the text is shown.
  if (!url || !/^postgres(ql)?:$/.test(url.protocol) || url.hash || url.pathname.includes("@")) {
    throw new ReadpointError(
      "invalid",
      "The database's address is not a PostgreSQL URL. Write one like postgres://name:password@host:5432/database, with the password percent-encoded.",
    );
  }
  return `postgres://${url.host}${url.pathname}`;
}
