import { loadTree } from "../definitions/tree.ts";
import { startGateway } from "../gateway.ts";
import { serve } from "./serve.ts";

export default async function run(file: string): Promise<void> {
  await serve(async (log) => {
    const tree = await loadTree(file);
    const gateway = await startGateway(tree, log);
    log.info(`Gateway ${tree.id} is running.`, { url: gateway.url });
    return gateway;
  });
}
