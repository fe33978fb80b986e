import assert from "node:assert/strict";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startLlrpShim } from "../../firmware-shims/llrp/shim.ts";
import { gateway, hub, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const PAGE = 4096;
const DAMAGES = {
  "its header overwritten": (bytes) => bytes.fill("x", 0, 100),
  "all but its first page overwritten": (bytes) => bytes.fill(0xa5, PAGE),
  "its end cut off": (bytes) => bytes.subarray(0, PAGE + 100),
};

test("a damaged database is set aside and reported, and the gateway carries on reading", async (t) => {
  const [shim, store] = await Promise.all([startLlrpShim(), hub(t)]);
  t.after(() => shim.close());
  const box = await gateway(
    t,
    `mqtt: { url: "${store.broker}" }
actors:
  door: { type: reader.llrp, at: "${shim.at}" }
  smooth: { type: filter.smoothing, from: [door], lostAfter: 1h }
  changes: { type: filter.delta, from: [smooth] }
  received: { type: epcis.capture, from: [changes] }
`,
  );
  const data = (name) => join(box.folder, "data", name);

  for (const [index, [name, damage]] of Object.entries(DAMAGES).entries()) {
    await t.test(name, async () => {
      await box.kill("SIGTERM");
      rmSync(data("store.db-wal"), { force: true });
      const damaged = damage(readFileSync(data("store.db")));
      writeFileSync(data("store.db"), damaged);
      const { hex, id } = item(index);
      shim.setTags([hex]);
      await box.start();

      await until("the tag at the hub", async () => (await store.events(`MATCH_epc=${id}`)).length === 1);
      const aside = `damaged-${index + 1}.db`;
      assert.ok(existsSync(data(aside)) && readFileSync(data(aside)).equals(damaged));
      assert.equal((await box.get("/healthz")).status, "degraded");
      assert.ok(box.run.stderr.includes(aside));
      await until("the hub to tell of it", async () =>
        (await store.get("/api/gateways/dock-1")).health.storeFault.includes(aside),
      );
    });
  }
});
