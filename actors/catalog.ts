import { ale } from "./ale/catalog.ts";
import { connectors } from "./connectors/catalog.ts";
import { epcis } from "./epcis/catalog.ts";
import { filters } from "./filters/catalog.ts";
import { gpio } from "./gpio/catalog.ts";
import type { Catalog } from "./kit/define-actor.ts";
import { printers } from "./printers/catalog.ts";
import { readers } from "./readers/catalog.ts";
import { triggers } from "./triggers/catalog.ts";

/** Every type that a tree file can name. */
export const catalog: Catalog = {
  ...readers,
  ...printers,
  ...filters,
  ...connectors,
  ...epcis,
  ...ale,
  ...gpio,
  ...triggers,
  statechart: () => import("./statechart/statechart.ts"),
};
