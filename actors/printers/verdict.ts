import type { EncodeResult } from "../../drivers/zpl/replies.ts";
import type { Ending } from "./jobs.ts";

/** What the printer has said about one label. */
export interface Evidence {
  /** The EPC that was sent. */
  hex: string;
  /** What the tag holds; empty if the printer could not read it. */
  readBack?: string;
  tid?: string;
  result?: EncodeResult;
}

/** Whether waiting longer could add nothing, once the printer is idle. */
export function isConclusive({ readBack, result }: Evidence): boolean {
  return readBack !== undefined || result?.success === false;
}

/**
 * How a label came out. `interruption` says why the printer was not seen to finish it.
 * Only the reason `voided` allows another try: in no other case is it sure that there is no usable label.
 */
export function judge({ hex, readBack, tid, result }: Evidence, interruption?: string): Ending {
  const unknown = (cause: string): Ending => ({
    state: "unknown",
    detail: `${cause} The label may have come out, or may yet: look before you print it again.`,
  });
  if (result?.success === false) {
    if (readBack === hex) return unknown("The printer read the right EPC back, but reported a failure.");
    const detail = "The printer could not encode a tag. Check the labels, and calibrate its RFID position.";
    return { state: "failed", reason: "voided", detail };
  }
  if (readBack && readBack !== hex) {
    const detail = `The tag holds ${readBack}, not ${hex}. Destroy the label, and calibrate the printer's RFID position.`;
    return { state: "failed", reason: "mismatch", detail };
  }
  if (interruption && !(readBack && result)) return unknown(interruption);
  if (readBack) return { state: "printed", ...(tid && { tid }) };
  const detail =
    "The printer could not read the tag back. Destroy the label, and check that it is an RFID one.";
  return { state: "failed", reason: "unreadable", detail };
}
