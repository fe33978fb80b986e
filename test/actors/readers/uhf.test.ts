import assert from "node:assert/strict";
import { test } from "node:test";
import { harness } from "../../../actors/kit/harness.ts";
import chafon from "../../../actors/readers/chafon.ts";
import m100 from "../../../actors/readers/m100.ts";
import mercury from "../../../actors/readers/mercury.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { openLink } from "../../../drivers/link/open.ts";
import { startChafonShim } from "../../../firmware-shims/chafon/shim.ts";
import { startM100Shim } from "../../../firmware-shims/m100/shim.ts";
import { startMercuryShim } from "../../../firmware-shims/mercury/shim.ts";
import { needs } from "../../support/needs.ts";
import { until } from "../../support/wait.ts";

const TAG = "3074257BF7194E4000000005";

for (const [name, definition, startShim, settings, held] of [
  ["mercury", mercury, startMercuryShim, {}, (state) => state.region === 8],
  ["m100", m100, startM100Shim, { framing: "BB-7E" }, (state) => state.region === 3],
  ["chafon", chafon, startChafonShim, { dialect: "288" }, (state) => state.frequencies[0] === 0x4e],
]) {
  test(
    `${name}: a reboot behind a serial port ends in reading again, in the same region`,
    needs("socat"),
    async (t) => {
      const shim = await startShim({ on: "pty", tags: [TAG], everyMs: 20 });
      const all = { at: shim.at, region: "eu", retryMin: "10ms", ...settings };
      const reader = harness(definition, all, { clock: systemClock, openLink });
      t.after(() => reader.stop());
      t.after(() => shim.close());
      const reads = (hex) => until(hex, () => reader.take().some((event) => event.reads?.[0].hex === hex));
      await reads(TAG);
      shim.reboot();
      shim.setTags(["CAFE0001"]);
      await reads("CAFE0001");
      assert.ok(held(shim.state));
    },
  );

  test(`${name}: an unknown region lists the known ones`, () => {
    assert.throws(() => harness(definition, { at: "tcp://127.0.0.1:1", region: "Mars" }), /one of US, EU/);
  });
}
