// npm run chaos [-- --seed N --faults N], npm run chaos -- overload [--seconds N] | limits, npm run soak [-- --minutes N]
import { randomInt } from "node:crypto";
import { parseArgs } from "node:util";

const trials = {
  faults: async (t, options) => (await import("./chaos.ts")).chaos(t, options),
  overload: async (t, options) => (await import("./overload.ts")).overload(t, options),
  limits: async (t) => (await import("./limits.ts")).limits(t),
  soak: async (t, options) => (await import("./soak.ts")).soak(t, options),
};
const defaults = { seed: randomInt(1, 1_000_000), faults: 200, minutes: 30, seconds: 30 };

function wrongCall(problem) {
  console.error(problem);
  process.exit(2);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: Object.fromEntries(Object.keys(defaults).map((name) => [name, { type: "string" }])),
});
const [name = "faults"] = positionals;
if (!Object.hasOwn(trials, name))
  wrongCall(`No trial is named ${name}. Name ${Object.keys(trials).join(", ")}.`);
const options = { ...defaults };
for (const [flag, value] of Object.entries(values)) {
  if (!/^[1-9]\d{0,8}$/.test(value)) wrongCall(`--${flag} takes a whole number from 1, not ${value}.`);
  options[flag] = Number(value);
}

const cleanups = [];
async function end(code) {
  for (const cleanup of cleanups.splice(0)) await cleanup();
  process.exit(code);
}
process.on("SIGINT", () => end(1)).on("SIGTERM", () => end(1));

const problems = await trials[name]({ after: (cleanup) => cleanups.unshift(cleanup) }, options).catch(
  (error) => [error],
);
for (const problem of problems) console.log("FAILED:", problem);
if (problems.length === 0) console.log("Passed.");
await end(problems.length > 0 ? 1 : 0);
