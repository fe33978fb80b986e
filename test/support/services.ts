// Gateways and hubs as whole processes.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { databaseUrl } from "./databases.ts";
import { readpoint } from "./processes.ts";
import { freePort, scratch } from "./scratch.ts";
import { until } from "./wait.ts";

/** `kill()` is `kill -9` unless given a signal, and `start()` brings it back on the same port and data. */
export async function service(t, args, url, options) {
  const self = {
    url,
    run: undefined,
    async start() {
      self.run = readpoint(t, args, options);
      const { child } = self.run;
      await until(
        `${args[0]} to answer`,
        async () => child.exitCode !== null || (await self.get("/healthz")),
        120_000,
      );
      if (child.exitCode !== null) throw new Error(`${args[0]} ended: ${self.run.stderr}`);
    },
    kill: (signal) => self.run.kill(signal),
    get: async (path) => (await fetch(url + path)).json(),
    actor: (name) => self.get(`/api/actors/${name}`),
    reaches: (name, state) =>
      until(`${name} to be ${state}`, async () => (await self.actor(name)).state === state),
  };
  await self.start();
  return self;
}

/** Runs a tree file made of `yaml`, with `version`, `id` and `http` added. `files` go beside it. */
export async function gateway(t, yaml, { id = "dock-1", folder = scratch(), files = {}, ...options } = {}) {
  const port = await freePort();
  const file = join(folder, "tree.yaml");
  const head = `version: 1\nid: ${id}\nhttp: { listen: "127.0.0.1:${port}" }\n`;
  writeFileSync(file, head + yaml);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return Object.assign(await service(t, ["run", file], `http://127.0.0.1:${port}`, options), {
    folder,
    file,
    head,
    /** The whole events that a `connector.file` has written. */
    events(name) {
      const path = join(folder, name);
      const lines = existsSync(path) ? readFileSync(path, "utf8").split("\n").slice(0, -1) : [];
      return lines.map((line) => JSON.parse(line));
    },
  });
}

/** With its own broker, unless `args` say otherwise. */
export async function hub(t, args, data = scratch(), options = {}) {
  const [port, brokerPort] = [await freePort(), await freePort()];
  const db = await databaseUrl(t, data);
  const where = ["--listen", `127.0.0.1:${port}`, "--data", data, ...(db ? ["--db", db] : [])];
  const url = `http://127.0.0.1:${port}`;
  const self = await service(
    t,
    ["hub", ...where, ...(args ?? ["--broker", `127.0.0.1:${brokerPort}`])],
    url,
    options,
  );

  async function pages(query = "") {
    const documents = [];
    for (let next = `${url}/epcis/events?perPage=1000&${query}`; next; ) {
      const response = await fetch(next);
      documents.push(await response.json());
      const link = /<([^>]+)>; *rel="next"/.exec(response.headers.get("link") ?? "")?.[1];
      next = link && new URL(link, url).href;
    }
    return documents;
  }
  const events = async (query) =>
    (await pages(query)).flatMap((page) => page.epcisBody.queryResults.resultsBody.eventList);
  return Object.assign(self, { data, db, broker: `mqtt://127.0.0.1:${brokerPort}`, pages, events });
}

/** The hex and identity of SGTIN-96 number `serial` of one product. */
export function item(serial) {
  const hex = (0x3074257bf7194e4000000000n + BigInt(serial)).toString(16).toUpperCase();
  return { hex, id: `urn:epc:id:sgtin:0614141.812345.${serial}` };
}
