import type { Catalog } from "../kit/define-actor.ts";

export const triggers: Catalog = {
  trigger: () => import("./trigger.ts"),
};
