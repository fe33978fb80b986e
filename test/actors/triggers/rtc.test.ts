import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { armed } from "./support.ts";

async function rtc(t, form, at) {
  const clock = new FakeClock();
  const set = (time) => clock.setWall(Date.parse(time));
  set(at);
  const actor = await armed(t, `urn:epcglobal:ale:trigger:rtc:${form}`, { clock });
  async function during(ms) {
    await actor.advance(ms);
    return actor.take().map(({ time }) => time.slice(11, -1));
  }
  return { actor, clock, set, during };
}

test("it fires at the offset into each period, and names its URI", async (t) => {
  const { actor, during } = await rtc(t, "30000.15250.Z", "2026-03-01T10:00:05Z");
  await actor.advance(10_250);
  const data = { uri: "urn:epcglobal:ale:trigger:rtc:30000.15250.Z" };
  const time = "2026-03-01T10:00:15.250Z";
  assert.deepEqual(actor.take(), [{ type: "misc", source: "actor", time, name: "trigger", data }]);
  assert.deepEqual(await during(60_000), ["10:00:45.250", "10:01:15.250"]);
});

test("the count restarts at midnight in its zone", async (t) => {
  const { during } = await rtc(t, "7000.1000.+05:30", "2026-03-01T18:29:45Z");
  assert.deepEqual(await during(25_000), ["18:29:48.000", "18:29:55.000", "18:30:01.000", "18:30:08.000"]);
});

test("without a zone it goes by the gateway's own, in summer time too", async (t) => {
  const before = process.env.TZ;
  process.env.TZ = "Europe/Berlin";
  t.after(() => (before === undefined ? delete process.env.TZ : Object.assign(process.env, { TZ: before })));
  for (const [day, hour] of [
    ["03-28", "04"],
    ["03-29", "03"],
  ]) {
    const { during } = await rtc(t, "86400000.21540000", `2026-${day}T${hour}:58:58Z`);
    assert.deepEqual(await during(5000), [`${hour}:59:00.000`]);
  }
});

test("a step forward fires nothing that was skipped, and the next instant on time", async (t) => {
  const { set, during } = await rtc(t, "3600000.0.Z", "1970-01-01T00:00:10Z");
  await during(500);
  set("2026-03-01T09:59:57.300Z");
  assert.deepEqual(await during(10_000), ["10:00:00.000"]);
});

test("a small correction over an instant does not lose it", async (t) => {
  const { set, during } = await rtc(t, "3600000.0.Z", "2026-03-01T09:59:59.700Z");
  set("2026-03-01T10:00:00.200Z");
  assert.deepEqual(await during(5000), ["10:00:00.500"]);
});

test("a step back fires no instant twice", async (t) => {
  for (const back of ["10:00:19.700", "10:00:08"]) {
    const { set, during } = await rtc(t, "10000.0.Z", "2026-03-01T10:00:05Z");
    assert.deepEqual(await during(15_200), ["10:00:10.000", "10:00:20.000"]);
    set(`2026-03-01T${back}Z`);
    assert.equal((await during(23_000))[0], "10:00:30.000");
  }
});

test("a step back from a wrong date in the future does not silence it", async (t) => {
  const { set, during } = await rtc(t, "10000.0.Z", "2099-01-01T00:00:05Z");
  assert.equal((await during(10_000)).length, 1);
  set("2026-03-01T10:00:05Z");
  assert.deepEqual(await during(20_000), ["10:00:10.000", "10:00:20.000"]);
});

test("around midnight it fires exactly when the standard's formula holds", async (t) => {
  const midnight = Date.UTC(2026, 2, 2);
  const forms = fc.integer({ min: 40, max: 5000 }).chain((p) => fc.tuple(fc.constant(p), fc.nat(p - 1)));
  const property = fc.asyncProperty(forms, async ([period, offset]) => {
    const { during } = await rtc(t, `${period}.${offset}.Z`, new Date(midnight - 3000).toISOString());
    const expected = Array.from({ length: 6000 }, (_, ms) => midnight - 2999 + ms)
      .filter((wall) => (wall % 86_400_000) % period === offset)
      .map((wall) => new Date(wall).toISOString().slice(11, -1));
    assert.deepEqual(await during(6000), expected);
  });
  await fc.assert(property, { seed: 5, numRuns: 40 });
});
