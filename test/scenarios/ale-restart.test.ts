import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { freePort } from "../support/scratch.ts";
import { gateway } from "../support/services.ts";
import { until } from "../support/wait.ts";

test("logical readers, specs and subscriptions survive kill -9, and what was removed stays away", async (t) => {
  const box = await gateway(
    t,
    `actors:\n  door: { type: reader.line, at: "listen://127.0.0.1:${await freePort()}", format: hex }\n`,
  );
  async function call(method, path, body) {
    const headers = { "content-type": "application/json" };
    const response = await fetch(`${box.url}/api/ale/${path}`, {
      method,
      headers,
      body: JSON.stringify(body),
    });
    assert.ok(response.ok, await response.text());
  }
  assert.equal((await box.actor("_ale")).state, "dormant");

  const spec = {
    logicalReaders: ["Quai"],
    boundarySpec: { duration: 200 },
    reportSpecs: [
      { reportName: "r", reportSet: "CURRENT", reportIfEmpty: true, output: { includeEPC: true } },
    ],
  };
  const properties = [{ name: "ObservedCountThreshold", value: "2" }];
  await call("POST", "readers/Quai", { isComposite: true, readers: ["door"], properties });
  for (const name of ["gone", "dépôt"]) await call("POST", `specs/${name}`, spec);
  await call("DELETE", "specs/gone");
  await call("POST", "specs/dépôt/subscribers", { uri: "file:///out.xml" });
  await box.kill();

  const restartedAt = new Date().toISOString();
  await box.start();
  await until("a report that no client asked for again", () => {
    const text = readFileSync(join(box.folder, "data/ale/out.xml"), "utf8");
    return [...text.matchAll(/ date="([^"]+)"/g)].some(([, date]) => date > restartedAt);
  });
  const names = (await box.get("/api/actors"))
    .map(({ name }) => name)
    .filter((name) => name.startsWith("_ale."));
  assert.deepEqual(names.sort(), ["_ale.reader-1-Quai", "_ale.spec-2-depot", "_ale.subscriber-3-file"]);
  assert.deepEqual(await box.get("/api/ale/specs/dépôt"), spec);
  await box.kill("SIGTERM");
  assert.equal(box.run.child.exitCode, 0);
  assert.doesNotMatch(box.run.stderr, /Crashed|had not drained/);
});
