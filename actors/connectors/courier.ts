import { messageOf, ReadpointError, systemCodeOf } from "../../drivers/errors.ts";
import type { WireEvent } from "../kit/events.ts";

export interface Parcel {
  /** The same on every try, also after a restart, and never that of another event. */
  key: string;
  event: WireEvent;
  body: Uint8Array;
  mediaType: string;
}

/** `reason` is shown to operators, so it holds no secret. */
export type Outcome =
  | { kind: "delivered" }
  | { kind: "failed"; reason: string; retryAfter?: number | undefined }
  /** The fault is in this event. `detail` is only stored with it. A `doubtful` refusal is first retried. */
  | { kind: "refused"; reason: string; detail?: string; doubtful?: boolean };

/** Carries messages to one receiver. Queueing, deadlines and retries are the delivery statechart's job. */
export interface Courier {
  /** The receiver, as messages name it. */
  receiver: string;
  /** How many parcels may be under way at once. Above 1, the transport must keep them in order. */
  window: number;
  /** A rejection counts as `failed`. */
  deliver(parcel: Parcel, signal: AbortSignal): Promise<Outcome>;
  /** Tells when there is no need to wait out the back-off. */
  onReady?(listener: () => void): void;
}

const UNREACHABLE = "cannot be reached. Check the address and the network.";
const UNRESOLVED = "has a host name that cannot be resolved. Check its spelling.";
const HUNG_UP = "broke off the connection.";
const CAUSES: Record<string, string> = {
  ECONNREFUSED: "refused the connection. Check the port, and that the receiver is running.",
  ENOTFOUND: UNRESOLVED,
  EAI_AGAIN: UNRESOLVED,
  ETIMEDOUT: UNREACHABLE,
  EHOSTUNREACH: UNREACHABLE,
  ENETUNREACH: UNREACHABLE,
  ECONNRESET: HUNG_UP,
  EPIPE: HUNG_UP,
  EPROTO: "does not speak TLS as expected. Check the scheme and the port.",
};

/** A failure to reach a receiver, as a fault shows it. */
export function explain(error: unknown, receiver: string): string {
  if (error instanceof ReadpointError) return error.message;
  const code = systemCodeOf(error) ?? "";
  if (/CERT|SIGNATURE/.test(code)) {
    return `The certificate of ${receiver} is not accepted (${code}). Check "ca", the host name and the date.`;
  }
  return `${receiver} ${CAUSES[code] ?? `failed: ${messageOf(error)}.`}`;
}
