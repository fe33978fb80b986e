// `npm run bench`. Prints the tables of docs/performance.md, which gives the method. Exits 1 on a miss.
import { spawnSync } from "node:child_process";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { installNodeRed } from "./rig/node-red.ts";
import { steadyCost } from "./rig/steady.ts";
import { table, tenths, whole } from "./rig/table.ts";

const PARTS = ["dock", "latency", "start", "scale", "sync"];
/** Programs of their own, which run only when named, and get the arguments that follow. */
const EXTRAS = ["hub", "information", "swap-pause", "code-swaps"];
const USAGE = `Usage: npm run bench -- [${PARTS.join("] [")}] [--seconds 15] [--no-node-red]
       npm run bench -- ${EXTRAS.join(" | ")}`;

function readArguments() {
  try {
    const options = { seconds: { type: "string", default: "15" }, "no-node-red": { type: "boolean" } };
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const unknown = positionals.find((name) => !PARTS.includes(name));
    if (unknown !== undefined) throw new Error(`There is no part "${unknown}".`);
    const seconds = Number(values.seconds);
    if (!(seconds >= 1 && seconds <= 3600)) throw new Error("--seconds takes a number from 1 to 3600.");
    if (process.platform !== "linux") throw new Error("The figures come from /proc, so this needs Linux.");
    return { parts: positionals.length > 0 ? positionals : PARTS, seconds, alone: values["no-node-red"] };
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

async function measure({ parts, seconds, alone }) {
  // With it, every Node parses all of the system's certificates before it runs a line.
  delete process.env.NODE_EXTRA_CA_CERTS;
  const costs = new Map();
  const verdicts = [];
  let nodeRed = "";
  const bench = {
    seconds,
    withNodeRed() {
      if (!alone) nodeRed ||= installNodeRed();
      return !alone;
    },
    /** Measured once, however many parts ask. */
    async cost(load, contender, shape) {
      const key = `${contender.name} under ${load}`;
      if (!costs.has(key)) {
        console.error(`  ${key}`);
        costs.set(key, { load, name: contender.name, ...(await steadyCost(contender, shape, seconds)) });
      }
      return costs.get(key);
    },
    judge(figure, { target, measured, met }) {
      verdicts.push([figure, target, measured, met ? "met" : "**missed**"]);
      if (!met) process.exitCode = 1;
    },
  };

  for (const part of parts) {
    console.error(`Measuring ${part}`);
    try {
      await (await import(`./parts/${part}.ts`)).default(bench);
    } catch (error) {
      console.error(error);
      bench.judge(part, { target: "", measured: `failed: ${error.message.split("\n")[0]}`, met: false });
    }
  }

  const machine = `${cpus().length} cores of ${cpus()[0].model} (${process.arch}), Node ${process.versions.node}`;
  console.log(`\nMeasured on ${machine}${nodeRed ? `, Node-RED ${nodeRed}` : ""}.\n`);
  console.log(table(["Figure", "Target", "Measured", "Verdict"], verdicts));
  const rows = [...costs.values()].map(({ load, name, reads, cpu, rss }) => {
    return [load, name, whole(reads), `${tenths(cpu)} µs`, `${tenths(rss)} MiB`];
  });
  if (rows.length > 0)
    console.log(`\n${table(["Load", "Program", "Reads", "CPU per read", "Peak RSS"], rows)}`);
}

const [first, ...rest] = process.argv.slice(2);
if (EXTRAS.includes(first)) {
  const script = fileURLToPath(new URL(`${first}.ts`, import.meta.url));
  const { status } = spawnSync(process.execPath, [...process.execArgv, script, ...rest], {
    stdio: "inherit",
  });
  process.exitCode = status ?? 1;
} else {
  await measure(readArguments());
}
