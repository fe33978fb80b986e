import { serveOperations } from "../../../kit/operations.ts";
import type { Mount } from "../../../kit/routes.ts";
import type { Repository } from "../../store/repository.ts";
import { itemUri, placeUri, transactionUri } from "../names.ts";
import { treeOf } from "./containment.ts";
import { itemOperations, observationOperations, transactionOperations } from "./operations.ts";

export function trackingRoutes(repository: Repository): Mount[] {
  const items = serveOperations("/api/items", itemOperations, {
    locateItem: ({ params, input }) => repository.locateItem({ ...input, item: itemUri(params.item) }),
    itemHistory: ({ params, input }) => repository.itemHistory({ ...input, item: itemUri(params.item) }),
    itemParents: ({ params, input }) =>
      repository.walkContainment({ ...input, item: itemUri(params.item), toward: "parent" }),
    itemChildren: ({ params, input }) =>
      repository.walkContainment({ ...input, item: itemUri(params.item), toward: "child" }),
    async itemTree({ params, input }) {
      const item = itemUri(params.item);
      return treeOf(
        item,
        await repository.walkContainment({ ...input, item, toward: "child", recursive: true }),
      );
    },
    pack: ({ params, input }) => repository.pack({ ...input, parent: params.item }),
    unpack: ({ params, input }) => repository.unpack({ ...input, parent: params.item }),
  });

  const observations = serveOperations("/api/observations", observationOperations, {
    listObservations: ({ input: { item, sensor, ...rest } }) =>
      repository.findObservations({
        ...rest,
        item: item && itemUri(item),
        sensor: sensor && placeUri(sensor),
      }),
    observe: ({ input }) => repository.observe(input),
    tagsInView: ({ params, input }) => repository.tagsInView({ ...input, sensor: placeUri(params.sensor) }),
  });

  const transactions = serveOperations("/api/transactions", transactionOperations, {
    listTransactions: ({ input }) => repository.listTransactions(input),
    recordTransaction: ({ input }) => repository.recordTransaction(input),
    getTransaction: ({ params }) => repository.getTransaction(transactionUri(params.id)),
    transactionHistory: ({ params, input }) =>
      repository.transactionHistory({ ...input, uri: transactionUri(params.id) }),
    deleteTransaction: ({ params }) => repository.deleteTransaction(params.id),
  });
  return [items, observations, transactions];
}
