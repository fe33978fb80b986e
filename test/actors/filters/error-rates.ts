// Prints the tables of docs/filters.md: node --import tsx test/actors/filters/error-rates.ts [SEED]
import { CONDITIONS, simulateDoorway, simulateShelves } from "./traffic.ts";

const seed = Number(process.argv[2] ?? 2026);
const percent = (share) => `${(share * 100).toFixed(1)}%`;
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);

row("Conditions", "Crossing missed", "Wrong report", "Errors by first and last read");
console.log("|---|---|---|---|");
for (const [name, conditions] of Object.entries(CONDITIONS)) {
  const { missed, wrong, naive } = await simulateDoorway(conditions, seed, 2000);
  row(name, percent(missed), percent(wrong), percent(naive));
}

console.log();
row(
  "Conditions",
  "False moves",
  "Move never seen",
  "Median delay",
  "Time misplaced",
  "False moves by strongest read",
);
console.log("|---|---|---|---|---|---|");
for (const [name, conditions] of Object.entries(CONDITIONS)) {
  const result = await simulateShelves(conditions, seed, 500);
  row(
    name,
    result.falseMoves.toFixed(3),
    percent(result.unseenMoves),
    `${result.medianDelay.toFixed(1)} s`,
    percent(result.misplaced),
    result.naiveMoves.toFixed(0),
  );
}
