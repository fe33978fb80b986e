import type { Catalog } from "../kit/define-actor.ts";

export const connectors: Catalog = {
  "connector.file": () => import("./file.ts"),
  "connector.http": () => import("./http.ts"),
  "connector.mqtt": () => import("./mqtt.ts"),
  "connector.socket": () => import("./socket.ts"),
  "connector.server-socket": () => import("./server-socket.ts"),
};
