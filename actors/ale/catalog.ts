import type { Catalog } from "../kit/define-actor.ts";

export const ale: Catalog = { "ale.cycle": () => import("./permanent-cycle.ts") };
