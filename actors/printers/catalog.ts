import type { Catalog } from "../kit/define-actor.ts";

export const printers: Catalog = {
  "printer.zpl": () => import("./zpl.ts"),
};
