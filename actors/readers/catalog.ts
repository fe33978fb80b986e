import type { Catalog } from "../kit/define-actor.ts";

export const readers: Catalog = {
  "reader.llrp": () => import("./llrp.ts"),
  "reader.line": () => import("./line.ts"),
  "reader.alien": () => import("./alien.ts"),
  "reader.mercury": () => import("./mercury.ts"),
  "reader.m100": () => import("./m100.ts"),
  "reader.chafon": () => import("./chafon.ts"),
  "reader.pml": () => import("./pml.ts"),
  "reader.impinj-iot": () => import("./impinj-iot.ts"),
  "reader.zebra-iot": () => import("./zebra-iot.ts"),
};
