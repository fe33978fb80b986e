// What the driver spends on a one-read report, from bytes in memory to a sighting.
import { parameter, u8, u16 } from "../../drivers/llrp/encode.ts";
import { report, scripted, TAG, tagData } from "../drivers/llrp/rig.ts";

const FRAMES = 10_000;
const ROUNDS = 100;
const TCP_SEGMENT = 1460;

const time = parameter(4, Buffer.from("0006000000000000", "hex"));
const fields = [
  parameter(1, u16(1)),
  parameter(6, u8(200)),
  time,
  parameter(8, u16(1)),
  parameter(12, u16(0x3000)),
];
const stream = Buffer.concat(Array(FRAMES).fill(report(tagData(TAG, ...fields))));

const rig = scripted();
await rig.ready;
let reads = 0;
const before = process.cpuUsage();
for (let round = 0; round < ROUNDS; round++) {
  for (let at = 0; at < stream.length; at += TCP_SEGMENT) {
    rig.feed(stream.subarray(at, at + TCP_SEGMENT));
    reads += rig.sightings.splice(0).length;
  }
}
const { user, system } = process.cpuUsage(before);
console.log(`LLRP driver: ${((user + system) / reads).toFixed(2)} µs of CPU a report, over ${reads} reports`);
