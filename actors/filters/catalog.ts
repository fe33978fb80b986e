import type { Catalog } from "../kit/define-actor.ts";

export const filters: Catalog = {
  "filter.delta": () => import("./delta.ts"),
  "filter.smoothing": () => import("./smoothing.ts"),
};
