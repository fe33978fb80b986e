import { events } from "./events/part.ts";
import { masterData } from "./master-data.ts";
import { receipts } from "./receipts.ts";

/** In the order in which their tables are made and their rows derived. */
export const PARTS = [
  // The events come first, since the others build on them.
  events,
  receipts,
  masterData,
] as const;
