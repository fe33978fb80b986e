// Defines a spec, prints the tags of one event cycle, and removes the spec again.
//   node ale-client.mjs URL READER
import { AleClient, AleError, ReadpointError } from "readpoint";

const [url, reader] = process.argv.slice(2);
const name = `example-${process.pid}`;

try {
  const ale = new AleClient({ url, token: process.env.READPOINT_TOKEN });
  await ale.define(name, {
    logicalReaders: [reader],
    boundarySpec: { duration: "10s", whenDataAvailable: true },
    reportSpecs: [{ reportName: "seen", reportSet: "CURRENT", output: { includeEPC: true } }],
  });
  try {
    const { reports, terminationCondition } = await ale.poll(name);
    const members = reports.flatMap(({ groups }) => groups).flatMap((group) => group.members ?? []);
    console.log(`The cycle ended by ${terminationCondition}`);
    for (const { epc } of members) console.log(epc);
  } finally {
    await ale.undefine(name);
  }
} catch (error) {
  if (!(error instanceof ReadpointError)) throw error;
  console.error(`${error instanceof AleError ? error.exception : error.code}: ${error.message}`);
  process.exitCode = 1;
}
