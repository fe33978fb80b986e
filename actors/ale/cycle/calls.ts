// What the engine asks of a spec's actor, and that of a smoothed reader.
import { defineCall } from "../../kit/call.ts";
import type { Read } from "../../kit/events.ts";
import type { ECReports } from "../model.ts";

/** The signal says that the client has left. */
export const POLL = defineCall<AbortSignal, ECReports>("ale.poll");
/** Its subscribers or its logical readers have changed. */
export const REFRESH = defineCall<undefined, void>("ale.refresh");
export const UNDEFINE = defineCall<undefined, void>("ale.undefine");
export const LAST_REPORT = defineCall<undefined, ECReports | undefined>("ale.lastReport");
/** The tags that smoothing holds to be there now. */
export const OBSERVED = defineCall<undefined, Read[]>("ale.observed");
