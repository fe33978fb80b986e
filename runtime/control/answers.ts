// What travels on `response/<op>`.
import * as v from "valibot";
import { type ErrorCode, ReadpointError } from "../../drivers/errors.ts";

const REFUSALS = {
  malformed: "invalid",
  oversized: "too-large",
  unsigned: "forbidden",
  "no-trust": "forbidden",
  "unknown-key": "forbidden",
  altered: "forbidden",
  misdirected: "forbidden",
  replayed: "forbidden",
  stale: "forbidden",
  busy: "unavailable",
} as const satisfies Record<string, ErrorCode>;

export type RefusalReason = keyof typeof REFUSALS;

/** A request that was turned away before it could change anything. */
export class Refusal extends ReadpointError {
  readonly reason: RefusalReason;

  constructor(reason: RefusalReason, message: string) {
    super(REFUSALS[reason], message);
    this.reason = reason;
  }
}

export function unsigned(what: string): Refusal {
  return new Refusal(
    "unsigned",
    `${what} can change the gateway, so it must be signed. Give a key with --key.`,
  );
}

// A later release may add codes and reasons.
const code = v.fallback(
  v.picklist([
    ...["invalid", "not-found", "conflict", "forbidden", "too-large"],
    ...["unsupported", "unavailable", "timeout", "device"],
  ] as ErrorCode[]),
  "unavailable",
);
const reason = v.fallback(v.optional(v.picklist(Object.keys(REFUSALS) as RefusalReason[])), undefined);

const failure = v.object({ code, reason, message: v.string() });
const outcome = v.variant("status", [
  v.object({ status: v.picklist(["ok", "progress"]), data: v.optional(v.unknown()) }),
  v.object({ status: v.literal("error"), error: failure }),
]);
const answer = v.intersect([
  v.object({
    version: v.literal(1),
    id: v.nullable(v.union([v.string(), v.number()])),
    /** With the refusal of a repeat: how the request ended when it first came. */
    earlier: v.optional(outcome),
  }),
  outcome,
]);

export type Failure = v.InferOutput<typeof failure>;
export type Outcome = v.InferOutput<typeof outcome>;
export type Answer = v.InferOutput<typeof answer>;

export function failureOf(error: ReadpointError): Failure {
  const reason = error instanceof Refusal ? error.reason : undefined;
  return { code: error.code, reason, message: error.message };
}

export function errorOf({ code, reason, message }: Failure): ReadpointError {
  // A gateway's words must not drive the operator's terminal.
  const text = message.replace(/[^\P{Cc}\n]/gu, " ");
  return reason ? new Refusal(reason, text) : new ReadpointError(code, text);
}

/** `undefined` for a payload that is not JSON of this shape. */
export function readPayload<Output>(
  schema: v.GenericSchema<unknown, Output>,
  payload: Buffer,
): Output | undefined {
  try {
    return v.parse(schema, JSON.parse(payload.toString()));
  } catch {
    return undefined;
  }
}

export function readAnswer(payload: Buffer): Answer | undefined {
  return readPayload(answer, payload);
}
