// Preloaded into the gateway's process: prints the bytes of heap that are alive, after a full collection.
function report() {
  globalThis.gc();
  process.stdout.write(`${process.memoryUsage().heapUsed}\n`);
}
report();
setInterval(report, 20_000).unref();
