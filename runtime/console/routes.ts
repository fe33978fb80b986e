import { serveOperations } from "../../actors/kit/operations.ts";
import type { Mount } from "../../actors/kit/routes.ts";
import { actorTypeOperations } from "./operations.ts";

/** The page, and what its forms are made from. The code behind them is loaded by the first request. */
export function consoleRoutes(): Mount[] {
  const handle = async (request: Request) => (await import("./files.ts")).serveFile(request);
  const types = () => import("./actor-types.ts");
  return [
    { prefix: "/", exact: true, open: true, handle },
    { prefix: "/console", open: true, handle },
    serveOperations("/api/actor-types", actorTypeOperations, {
      listActorTypes: async () => (await types()).typeNames(),
      getActorType: async ({ params }) => (await types()).describeType(params.type),
    }),
  ];
}
