import type { Catalog } from "../kit/define-actor.ts";

export const filters: Catalog = {
  "filter.annotate": () => import("./annotate.ts"),
  "filter.dedupe": () => import("./dedupe.ts"),
  "filter.delta": () => import("./delta.ts"),
  "filter.direction": () => import("./direction.ts"),
  "filter.epc": () => import("./epc.ts"),
  "filter.epc-type": () => import("./epc-type.ts"),
  "filter.location": () => import("./location.ts"),
  "filter.rssi": () => import("./rssi.ts"),
  "filter.smoothing": () => import("./smoothing.ts"),
  "filter.source": () => import("./source.ts"),
};
