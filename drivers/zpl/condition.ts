import type { ErrorStatus, HostStatus } from "./replies.ts";

/** What needs a person. Of several, the first is named: a printer with its head open also says paused. */
const REMEDIES = {
  headOpen: "has its print head open. Close it.",
  paperOut: "is out of labels. Load a roll.",
  ribbonOut: "is out of ribbon. Load one.",
  faulted: "has a fault. See its display.",
  paused: "is paused. Press its pause button.",
};

export type Fault = keyof typeof REMEDIES;
export const FAULTS = Object.keys(REMEDIES) as Fault[];

/** What either status reply comes down to. */
export interface Condition {
  state: Fault | "busy" | "ready";
  /** For a fault: the rest of a sentence that starts with the printer. */
  problem?: string;
  /** The printer says that it has nothing left to print. */
  drained: boolean;
}

export function conditionOf(reply: HostStatus | ErrorStatus): Condition {
  const errors = reply.kind === "errors" ? reply.errors : errorsIn(reply);
  const drained = reply.kind === "status" && reply.formatsQueued === 0 && reply.labelsRemaining === 0;
  const faults = errors.map(faultOf);
  const state = FAULTS.find((fault) => faults.includes(fault));
  if (!state) return { state: drained && !reply.labelWaiting ? "ready" : "busy", drained };
  const problem = state === "faulted" ? `reports ${errors.join(", ")}. See its display.` : REMEDIES[state];
  return { state, problem, drained };
}

function errorsIn({ paperOut, ribbonOut, headOpen, overTemperature, paused }: HostStatus): string[] {
  const flags = { mediaOut: paperOut, ribbonOut, headOpen, headTooHot: overTemperature, paused };
  return Object.entries(flags).flatMap(([error, set]) => (set ? [error] : []));
}

function faultOf(error: string): Fault {
  return error === "mediaOut" ? "paperOut" : (FAULTS.find((fault) => fault === error) ?? "faulted");
}
