import type { Catalog } from "../kit/define-actor.ts";

export const epcis: Catalog = {
  "epcis.capture": () => import("./capture.ts"),
  "epcis.forward": () => import("./forward.ts"),
};
