import type { Catalog } from "../kit/define-actor.ts";

export const gpio: Catalog = {
  "gpio.input": () => import("./input.ts"),
  "gpio.output": () => import("./output.ts"),
};
