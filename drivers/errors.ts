export type ErrorCode =
  | "invalid"
  | "not-found"
  | "conflict"
  | "forbidden"
  | "too-large"
  | "unsupported"
  | "unavailable"
  | "timeout"
  | "device";

/** A failure that the user can act on. Its message names the thing, the value and the remedy. */
export class ReadpointError extends Error {
  override readonly name: string = "ReadpointError";
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

export function invalid(message: string): ReadpointError {
  return new ReadpointError("invalid", message);
}

export function messageOf(error: unknown): string {
  // A failed connection to a name with several addresses has no message of its own.
  if (error instanceof AggregateError && error.message === "") return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as "ENOENT". */
export function systemCodeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error ? String(error.code) : undefined;
}

/** The first `longest` characters, and an ellipsis if there were more. */
export function shorten(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest)}…` : text;
}

const LONGEST_QUOTE = 80;

/** A value as a message shows it: quoted, cut short, and without the password of a URL. */
export function quote(value: unknown): string {
  const text = (JSON.stringify(value) ?? String(value)).replace(/(:\/\/[^/:@\s]*:)[^\s"]*@/g, "$1***@");
  return shorten(text, LONGEST_QUOTE);
}
