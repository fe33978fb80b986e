// The least that Node can do with the load: frame the bytes, and note each EPC in a Map.
import { connect } from "node:net";

const HEADER_BYTES = 10;
/** Past the header, the TagReportData's own, and the type of the EPC. */
const EPC_AT = 15;
const lastSeen = new Map();
let reads = 0;

for (const port of process.argv.slice(2)) {
  let rest;
  connect(Number(port), "127.0.0.1").on("data", (chunk) => {
    const bytes = rest ? Buffer.concat([rest, chunk]) : chunk;
    const now = Date.now();
    let at = 0;
    while (bytes.length - at >= HEADER_BYTES && bytes.length - at >= bytes.readUInt32BE(at + 2)) {
      lastSeen.set(bytes.toString("hex", at + EPC_AT, at + EPC_AT + 12), now);
      reads++;
      at += bytes.readUInt32BE(at + 2);
    }
    rest = at < bytes.length ? bytes.subarray(at) : undefined;
  });
}

process.on("SIGUSR2", () => console.log(JSON.stringify({ reads, tags: lastSeen.size })));
