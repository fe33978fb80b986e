import { serveOperations } from "../../kit/operations.ts";
import type { Mount } from "../../kit/routes.ts";
import type { Repository } from "../store/repository.ts";
import { KINDS } from "./master/model.ts";
import { masterRoutes } from "./master/routes.ts";
import { serialOperations } from "./serials/operations.ts";
import { trackingRoutes } from "./tracking/routes.ts";

export function informationRoutes(repository: Repository): Mount[] {
  return [
    ...KINDS.map((kind) => masterRoutes(kind, repository)),
    ...trackingRoutes(repository),
    serveOperations("/api/serials", serialOperations, {
      listLoans: ({ input }) => repository.listLoans(input),
      lendSerials: ({ input }) => repository.lendSerials(input),
    }),
  ];
}
