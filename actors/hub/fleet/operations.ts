import * as v from "valibot";
import type { Operations } from "../../kit/operations.ts";
import { actorReport, healthReport } from "../../kit/reports.ts";

const summary = v.object({
  id: v.string(),
  online: v.boolean(),
  /** Why it is not online: `stopped`, `lost`, or `unknown` while the broker has no word of it. */
  reason: v.optional(v.string()),
  /** When it was last heard, or else the time that its last retained message bears. */
  lastSeen: v.optional(v.string()),
  revision: v.optional(v.string()),
  /** Reads a second. */
  rate: v.optional(v.number()),
  /** Events that the hub has not acknowledged, and since when the oldest waits. */
  backlog: v.optional(v.number()),
  oldest: v.optional(v.string()),
  /** Events lost by mailboxes and outboxes, or set aside. */
  dropped: v.optional(v.number()),
  /** The first five. One without an actor is the store's. */
  faults: v.array(v.object({ actor: v.optional(v.string()), cause: v.string() })),
  /** How many actors have a fault or are being restarted. */
  troubled: v.number(),
  /** Some of its reports were over a limit, and are missing. */
  incomplete: v.optional(v.boolean()),
});

const detail = v.object({
  ...summary.entries,
  health: v.optional(healthReport),
  actors: v.array(actorReport),
});

export const fleetOperations = {
  listGateways: {
    method: "GET",
    path: "/api/gateways",
    summary: "Every gateway that has been heard of, by id",
    output: v.array(summary),
  },
  getGateway: {
    method: "GET",
    path: "/api/gateways/{id}",
    summary: "One gateway, with its health and its tree",
    output: detail,
  },
} as const satisfies Operations;

export type GatewaySummary = v.InferOutput<typeof summary>;
export type GatewayDetail = v.InferOutput<typeof detail>;
