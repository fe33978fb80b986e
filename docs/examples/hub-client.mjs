// Packs two cases on a pallet, sees the pallet at a door, and asks where one of the cases is.
// Usage: node hub-client.mjs [URL]
import { ApiError, HubClient } from "readpoint";

const hub = new HubClient({
  url: process.argv[2] ?? "http://127.0.0.1:8090",
  token: process.env.READPOINT_TOKEN,
});
const pallet = "(00)106141412345678908";
const cases = ["3074257BF7194E4000000005", "urn:epc:id:sgtin:0614141.812345.6"];
const door = "urn:epc:id:sgln:0614141.00777.1";

await hub.sensors.importCsv(`id,name,height\n${door},Dock door 1,4.5`);
await hub.pack(pallet, cases);
await hub.observe({ sensor: door, items: [pallet], bizStep: "shipping" });

const { item, place, inside } = await hub.locate(cases[0]);
console.log(`${item} is in ${inside[0]}, at ${(await hub.sensors.get(place.sensor)).name}`);

for await (const sensor of hub.sensors.find(["height", "gt", 4])) console.log(`${sensor.name} is tall`);

const [packing] = await hub.epcis.query({ MATCH_epc: cases[1] }).toArray();
console.log(`packed by an ${packing.type}`);

try {
  await hub.pack(cases[0], [pallet]);
} catch (error) {
  if (!(error instanceof ApiError) || error.failure !== "loop") throw error;
  console.log("a pallet cannot go into its own case");
}
