// Checks the image that `npm run image` built. These files are not named *.test.ts, so `npm test` leaves them out.
import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import { IMAGE } from "./card.ts";

const { machine = "virt" } = parseArgs({ options: { machine: { type: "string" } } }).values;
if (!["virt", "raspi3b", "none"].includes(machine)) {
  console.error(`There is no test for "${machine}". Give --machine virt, raspi3b or none.`);
  process.exit(2);
}
if (!existsSync(IMAGE)) {
  console.error(`${IMAGE} does not exist. Run "npm run image" first.`);
  process.exit(2);
}
process.env.PATH += ":/usr/sbin";

await import("./files.ts");
if (machine !== "none") await import(`./${machine}.ts`);
