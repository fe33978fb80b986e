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
/** The search for passwords can take quadratic time. */
const LONGEST_SEARCHED = 4096;

function spelled(value: unknown): string {
  try {
    return JSON.stringify(value) ?? String(value);
  } catch {
    // It is nested too deep or holds itself, and the message about it must not fail too.
    return typeof value === "bigint" ? String(value) : Array.isArray(value) ? "[…]" : "{…}";
  }
}

/** A value as a message shows it: quoted, cut short, and without the password of a URL. */
export function quote(value: unknown): string {
  const text = spelled(value)
    .slice(0, LONGEST_SEARCHED)
    .replace(/(:\/\/[^/:@\s]*:)[^\s"]*@/g, "$1***@");
  return shorten(text, LONGEST_QUOTE);
}
