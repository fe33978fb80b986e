import * as v from "valibot";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import type { Host } from "../kit/host.ts";
import { type Operations, serveOperations } from "../kit/operations.ts";
import type { Mount } from "../kit/routes.ts";
import { fireTrigger } from "./named.ts";

const operations = {
  fireTrigger: {
    method: "POST",
    path: "/api/triggers/{name}",
    summary: "Fires every trigger of this name",
    output: v.object({ fired: v.number() }),
  },
} as const satisfies Operations;

export function triggerRoutes(host: Host): Mount {
  return serveOperations("/api/triggers", operations, {
    async fireTrigger({ params: { name } }) {
      const fired = await fireTrigger(host, name);
      if (fired > 0) return { fired };
      const remedy = "Use urn:readpoint:trigger:http:NAME in a spec or in the tree first.";
      throw new ReadpointError("not-found", `No trigger is named ${quote(name)}. ${remedy}`);
    },
  });
}
