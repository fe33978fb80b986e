import { defineCall } from "../kit/call.ts";
import type { Host } from "../kit/host.ts";
import type { Span } from "./serial-range.ts";

/** Where a printer gets its serial numbers. */
export interface SerialSource {
  /** A number that was never taken before, or `undefined` if none is left. It is spent from the next commit on. */
  take(span: Span): Promise<string | undefined>;
  left(span: Span): Promise<bigint>;
  /** Adds a loan from the hub. The same one twice counts once. */
  keep(loan: Span): Promise<void>;
}

/** The gateway's one ledger. It is not a printer's own, so printers can share a range, and be renamed. */
export const LEDGER = "_serials";

export const takeSerial = defineCall<Span, string | undefined>("serials.take");
export const countSerials = defineCall<Span, string>("serials.count");
export const keepSerials = defineCall<Span, void>("serials.keep");

export function ledgerSource(host: Host): SerialSource {
  return {
    take: (span) => host.call(LEDGER, takeSerial, span),
    left: async (span) => BigInt(await host.call(LEDGER, countSerials, span)),
    keep: (loan) => host.call(LEDGER, keepSerials, loan),
  };
}
