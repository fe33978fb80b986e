import type { Catalog } from "../kit/define-actor.ts";

export const readers: Catalog = {
  "reader.line": () => import("./line.ts"),
};
