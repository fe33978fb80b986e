// Prints the label of one order line, however often it is run.
// Usage: node print-label.mjs [URL]
import { PrinterClient } from "readpoint";

const target = { url: process.argv[2] ?? "http://127.0.0.1:8080", token: process.env.READPOINT_TOKEN };
const printer = await PrinterClient.find(target, "Packing");

const job = await printer.print({ id: "order-4711/1", data: { product: "Crème brûlée", lot: "L-204" } });
console.log(job.state, job.state === "printed" ? job.epc : job.detail);
if (job.state !== "printed") process.exitCode = 1;
