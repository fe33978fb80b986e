// Lists the tags at a reader and reads their chip numbers. Given an EPC, it writes that to the only tag there.
//   node reader-client.mjs URL READER [EPC]
import { ReaderClient, ReadpointError } from "readpoint";

const [url, nameHandleOrGroup, epc] = process.argv.slice(2);

try {
  const reader = await ReaderClient.find({ url, token: process.env.READPOINT_TOKEN }, nameHandleOrGroup);
  const { state, can } = await reader.status();
  console.log(`${reader.name} is ${state}`);

  const { tags } = await reader.scan(1000);
  for (const { hex, id } of tags) {
    console.log(id);
    if (can.includes("read"))
      console.log(`  TID ${await reader.readMemory({ tag: hex, bank: "tid", words: 2 })}`);
  }

  if (epc && tags.length === 1) {
    const { id } = await reader.writeEpc({ tag: tags[0].hex, epc });
    console.log(`It is now ${id}`);
  } else if (epc) {
    console.error(`${tags.length} tags are in view. Leave only the one to write.`);
    process.exitCode = 1;
  }
} catch (error) {
  if (!(error instanceof ReadpointError)) throw error;
  console.error(`${error.code}: ${error.message}`);
  process.exitCode = 1;
}
