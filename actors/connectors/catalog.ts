import type { Catalog } from "../kit/define-actor.ts";

export const connectors: Catalog = {
  "connector.file": () => import("./file.ts"),
};
