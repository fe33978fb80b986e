import { records } from "../information/master/part.ts";
import { serialLoans } from "../information/serials/part.ts";
import { tracking } from "../information/tracking/part.ts";
import { capture } from "./capture.ts";
import { cursors } from "./cursors.ts";
import { events } from "./events/part.ts";
import { terms } from "./events/terms.ts";
import { masterData } from "./master-data.ts";
import { queries } from "./queries.ts";
import { receipts } from "./receipts.ts";

/** In the order in which their tables are made and their rows derived. */
export const PARTS = [
  // The events come first, since the others build on them.
  events,
  terms,
  receipts,
  capture,
  masterData,
  records,
  tracking,
  serialLoans,
  queries,
  cursors,
] as const;
