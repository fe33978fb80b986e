import { type ErrorCode, ReadpointError } from "../../drivers/errors.ts";

const CODES: Record<number, ErrorCode> = {
  400: "invalid",
  401: "forbidden",
  403: "forbidden",
  404: "not-found",
  405: "unsupported",
  409: "conflict",
  413: "too-large",
  501: "unsupported",
  502: "device",
  504: "timeout",
};

/** What a gateway refused or failed to do. */
export class ApiError extends ReadpointError {
  readonly status: number;
  /** Why a tag operation failed, such as `no-tag` or `locked`; `unknown` if it may have been done. */
  readonly failure: string | undefined;

  constructor(code: ErrorCode, message: string, status: number, failure?: string) {
    super(code, message);
    this.status = status;
    this.failure = failure;
  }
}

export async function errorOf(response: Response): Promise<ApiError> {
  const { status } = response;
  const isProblem = response.headers.get("content-type")?.startsWith("application/problem+json");
  const document = isProblem ? await response.json().catch(() => undefined) : await response.body?.cancel();
  const { detail, failure } = (document ?? {}) as Record<string, unknown>;
  if (typeof detail !== "string") return strangeAnswer(status);
  const code = CODES[status] ?? "unavailable";
  return new ApiError(code, detail, status, typeof failure === "string" ? failure : undefined);
}

export function strangeAnswer(status: number): ApiError {
  const message = `The answer (HTTP ${status}) is not readpoint's. Check the URL, and any proxy on the way.`;
  return new ApiError("unavailable", message, status);
}
