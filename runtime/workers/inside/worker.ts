// The entry of every worker thread.
import { workerData } from "node:worker_threads";
import { usePrefixIndex } from "../../../drivers/epc/identify.ts";
import type { WorkerData } from "../protocol.ts";
import { Bridge } from "./bridge.ts";
import { inspect } from "./inspect.ts";
import { run } from "./run.ts";

const data: WorkerData = workerData;
usePrefixIndex(data.prefixes);
if (data.role === "inspect") inspect(new Bridge(data));
else run(new Bridge(data));
