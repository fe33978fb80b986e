import assert from "node:assert/strict";
import { test } from "node:test";
import { Schedule } from "../../../actors/ale/cycle/schedule.ts";
import { A, aleRig, B, C, called, FILE, item, refused, report, serials, spec } from "./engine-rig.ts";

const waiting = () => new AbortController().signal;
const endOf = ({ date }) => Date.parse(date) - Date.UTC(2026, 0, 1);
const timing = (sent) => [endOf(sent), sent.initiationCondition, sent.terminationCondition];
const only = (read) => read.id.replace(":id:", ":idpat:");

test("1: a name that is defined again is refused, and keeps its first spec", async (t) => {
  const r = await aleRig(t);
  const both = await Promise.allSettled([
    r.ale.define("s", spec()),
    r.ale.define("s", spec({ duration: 5 })),
  ]);
  assert.deepEqual(
    both.map(({ reason }) => reason?.exception),
    [undefined, "DuplicateName"],
  );
  assert.deepEqual(await r.ale.getECSpec("s"), spec());
});

test("2: every method refuses an unknown name", async (t) => {
  const { ale } = await aleRig(t);
  for (const method of ["undefine", "getECSpec", "subscribe", "unsubscribe", "getSubscribers"]) {
    await refused(ale[method]("nobody", FILE), "NoSuchName");
  }
  await refused(ale.poll("nobody", waiting()), "NoSuchName");
});

test("3: an accent makes another name, and no name reaches an actor's name unescaped", async (t) => {
  const r = await aleRig(t);
  const names = ["embarcadère", "a/+/# $b", "倉庫", "__proto__"];
  for (const name of names) await r.define(spec(), name);
  await refused(r.ale.undefine("embarcadere"), "NoSuchName");
  assert.deepEqual(await r.ale.getECSpecNames(), names);
  assert.deepEqual(
    r.ofType("ale.spec").map(({ name }) => name),
    ["_ale.spec-1-embarcadere", "_ale.spec-2-a-b", "_ale.spec-3", "_ale.spec-4-__proto__"],
  );
  for (const name of ["", "a\nb", "\ud800", "x".repeat(257)])
    await refused(r.define(spec(), name), "ECSpecValidation");
});

test("6 and 7: a faulty spec is refused, and leaves nothing behind", async (t) => {
  const r = await aleRig(t);
  const timed = (more) => spec({ duration: 1000, ...more });
  const reporting = (more) => spec(undefined, [report(more)]);
  const rtc = (form) => timed({ startTriggers: [`urn:epcglobal:ale:trigger:rtc:${form}`] });
  const filter = (more) => ({ includeExclude: "INCLUDE", fieldspec: { fieldname: "epc" }, ...more });
  const field = (fieldspec) => reporting({ output: { fieldList: [{ fieldspec }] } });
  const faults = [
    [{ ...spec(), logicalReaders: [] }, /no logicalReader/],
    [{ ...spec(), logicalReaders: ["dor"] }, /Did you mean "door"/],
    [{ ...spec(), boundarySpec: undefined }, /boundarySpec/],
    [spec(undefined, []), /no reportSpec/],
    [spec(undefined, [report(), report()]), /Two reports/],
    [timed({ repeatPeriod: -1 }), /negative/],
    [timed({ startTriggers: ["urn:example:go"] }), /not a usable trigger/],
    [timed({ stopTriggers: ["urn:readpoint:trigger:mqtt:go"] }), /needs a broker/],
    [timed({ stopTriggers: ["urn:readpoint:trigger:input:nobody:1:high"] }), /names no actor/],
    ...["0.0", "86400001.0", "1000.1000", "1000.-1"].map((form) => [rtc(form), /period|offset/]),
    [spec({ repeatPeriod: 1000 }), /no stop condition/],
    [reporting({ filterSpec: { includePatterns: ["urn:epc:pat:gid-96:X.*.*"] } }), /includePatterns/],
    [reporting({ filterSpec: { filterList: [filter({ patList: [] })] } }), /patList/],
    [
      reporting({ groupSpec: { patterns: ["urn:epc:pat:gid-96:X.*.*", "urn:epc:pat:gid-96:1.*.*"] } }),
      /groupSpec/,
    ],
    [reporting({ output: {} }), /output/],
    [reporting({ reportSet: "ALL" }), /reportSet/],
    [reporting({ statProfileNames: ["Mood"] }), /Mood/],
    [field({ fieldname: "colour" }), /colour/],
    [field({ fieldname: "epc", format: "hex" }), /format/],
    [{ ...spec(), primaryKeyFields: ["userBank"] }, /primaryKeyFields/],
  ];
  const actors = r.runtime.actors().length;
  for (const [faulty, reason] of faults) {
    await refused(r.ale.define("s", faulty), "ECSpecValidation", reason);
    await refused(r.ale.immediate(faulty, waiting()), "ECSpecValidation", reason);
  }
  assert.deepEqual([await r.ale.getECSpecNames(), r.runtime.actors().length], [[], actors]);
});

test("8: an unrequested spec starts no cycle, and no actor is sent a read for it", async (t) => {
  const r = await aleRig(t);
  await r.define(spec({ startTriggers: [called("go"), only(A)], duration: 1000 }));
  await r.read(A);
  await r.fire("go");
  assert.deepEqual(await r.engine.statusOf("s"), { state: "unrequested" });
  assert.deepEqual(
    r.runtime.actors().filter(({ counters }) => counters.readsIn),
    [],
  );
});

test("9: a read between two cycles is in neither", async (t) => {
  const r = await aleRig(t);
  await r.subscribed(spec({ duration: 1000, repeatPeriod: 3000 }));
  await r.at(2000);
  assert.equal(await r.state(), "requested");
  await r.read(A);
  await r.at(5000);
  assert.deepEqual(r.sent().map(timing), [
    [1000, "REQUESTED", "DURATION"],
    [4000, "REPEAT_PERIOD", "DURATION"],
  ]);
  assert.deepEqual(
    r.sent().map((sent) => serials(sent)),
    [[], []],
  );
});

test("10: over 1000 abutting cycles with late timers, each tag is in one and nothing drifts", async (t) => {
  const r = await aleRig(t);
  const after = r.clock.after.bind(r.clock);
  r.clock.after = (ms, callback) => after(ms + 3, callback);
  await r.subscribed(spec({ duration: 100, repeatPeriod: 100 }));
  const all = Array.from({ length: 1999 }, (_, serial) => serial);
  for (const serial of all) {
    await r.at(serial * 50 + 3);
    await r.read(item(serial));
  }
  await r.at(100_003);
  assert.deepEqual(
    r.sent().flatMap((sent) => serials(sent)),
    all,
  );
  assert.deepEqual(
    r.sent().map(endOf),
    Array.from({ length: 1000 }, (_, cycle) => cycle * 100 + 103),
  );
});

test("a stall brings neither a burst of cycles nor a sliver of one, and the beat is kept", () => {
  for (const [repeatPeriod, resumed, endsAt, nextAt] of [
    [0, 10_200, 11_000, 11_000],
    [0, 10_990, 12_000, 12_000],
    [3000, 9990, 10_990, 12_000],
    [3000, 11_000, 12_000, 15_000],
  ]) {
    const schedule = new Schedule({ duration: 1000, repeatPeriod });
    schedule.start(0);
    schedule.stop(1000);
    schedule.repeat(resumed);
    schedule.stop(schedule.endsAt);
    assert.deepEqual([schedule.endsAt, schedule.nextAt], [endsAt, nextAt]);
  }
});

test("11: a duration alone gives cycles back to back, whatever the date does", async (t) => {
  const r = await aleRig(t);
  await r.subscribed();
  await r.at(1500);
  r.clock.setWall(0);
  await r.at(3000);
  assert.deepEqual(
    r.sent().map((sent) => [sent.initiationCondition, sent.totalMilliseconds]),
    [
      ["REQUESTED", 1000],
      ["REPEAT_PERIOD", 1000],
      ["REPEAT_PERIOD", 1000],
    ],
  );
});

test("12 and 13: any listed trigger serves, and a start while active loses nothing", async (t) => {
  const r = await aleRig(t);
  await r.subscribed(spec({ startTriggers: ["a", "b"].map(called), stopTriggers: ["y", "z"].map(called) }));
  await r.fire("y");
  await r.fire("b");
  await r.read(A);
  await r.at(500);
  await r.fire("a");
  await r.read(B);
  await r.fire("z");
  const [sent, ...more] = r.sent();
  assert.deepEqual([timing(sent), serials(sent), more], [[500, "TRIGGER", "TRIGGER"], [1, 2], []]);
  assert.deepEqual([sent.initiationTrigger, sent.terminationTrigger], [called("b"), called("z")]);
  assert.equal(sent.totalMilliseconds, 500);
});

test("14: one URI as start and stop toggles", async (t) => {
  const r = await aleRig(t);
  await r.subscribed(spec({ startTriggers: [called("t")], stopTriggers: [called("t")] }));
  await r.fire("t");
  assert.equal(await r.state(), "active");
  await r.fire("t");
  assert.deepEqual([r.sent().length, await r.state()], [1, "requested"]);
});

test("15: clock triggers bound a cycle", async (t) => {
  const r = await aleRig(t);
  const rtc = (offset) => [`urn:epcglobal:ale:trigger:rtc:30000.${offset}.Z`];
  await r.at(5000);
  await r.subscribed(spec({ startTriggers: rtc(0), stopTriggers: rtc(15000) }));
  await r.at(59_000);
  assert.deepEqual(
    r.sent().map((sent) => [endOf(sent), sent.totalMilliseconds]),
    [[45_000, 15_000]],
  );
});

test("the reads that fire the start and the stop trigger belong to the cycle", async (t) => {
  const r = await aleRig(t);
  await r.subscribed(spec({ startTriggers: [only(A)], stopTriggers: [only(C)] }));
  for (const read of [item(9), A, B, C, item(8), A, C]) await r.read(read);
  assert.deepEqual(
    r.sent().map((sent) => serials(sent)),
    [
      [1, 2, 3],
      [1, 3],
    ],
  );
  await r.ale.unsubscribe("s", FILE);
  await r.settle();
  assert.deepEqual(r.ofType("trigger.epc"), []);
});

test("a period repeats a triggered cycle, until the spec is unrequested", async (t) => {
  const r = await aleRig(t);
  await r.subscribed(spec({ startTriggers: [called("go")], repeatPeriod: 2000, duration: 500 }));
  await r.at(3000);
  await r.fire("go");
  await r.at(6000);
  await r.ale.unsubscribe("s", FILE);
  await r.ale.subscribe("s", FILE);
  await r.at(20_000);
  assert.deepEqual(r.sent().map(timing), [
    [3500, "TRIGGER", "DURATION"],
    [5500, "REPEAT_PERIOD", "DURATION"],
  ]);
});

test("16: only a new tag puts the stable set off", async (t) => {
  const r = await aleRig(t);
  await r.subscribed(spec({ stableSetInterval: 500 }));
  for (const [ms, read] of [
    [100, A],
    [400, B],
    [800, A],
  ]) {
    await r.at(ms);
    await r.read(read);
  }
  await r.at(1400);
  assert.deepEqual(r.sent().map(timing), [
    [900, "REQUESTED", "STABLE_SET"],
    [1400, "REPEAT_PERIOD", "STABLE_SET"],
  ]);
});

test("17: the duration ends a cycle that never becomes stable", async (t) => {
  const r = await aleRig(t);
  await r.subscribed(spec({ stableSetInterval: 500, duration: 1000 }));
  for (let ms = 200; ms <= 1000; ms += 200) {
    await r.at(ms);
    await r.read(item(ms));
  }
  assert.deepEqual(r.sent().map(timing), [[1000, "REQUESTED", "DURATION"]]);
});

test("18: only a tag that passes a filter is data", async (t) => {
  const r = await aleRig(t);
  await r.subscribed(
    spec({ whenDataAvailable: true }, [report({ filterSpec: { includePatterns: [only(B)] } })]),
  );
  await r.read(A);
  await r.at(300);
  await r.read(B);
  assert.deepEqual(r.sent().map(timing), [[300, "REQUESTED", "DATA_AVAILABLE"]]);
});

test("19: polls join the running cycle", async (t) => {
  const r = await aleRig(t);
  await r.subscribed();
  await r.read(A);
  await r.at(400);
  const polls = [r.poll(), r.poll()];
  await r.at(1000);
  assert.deepEqual(await Promise.all(polls), [r.sent()[0], r.sent()[0]]);
  assert.deepEqual([serials(r.sent()[0]), await r.ale.getSubscribers("s")], [[1], [FILE]]);
});

test("20: the last subscriber takes the cycle along, unless a poll waits", async (t) => {
  const r = await aleRig(t);
  await r.subscribed();
  await r.read(A);
  await r.ale.unsubscribe("s", FILE);
  assert.deepEqual(await r.engine.statusOf("s"), { state: "unrequested" });
  await r.ale.subscribe("s", FILE);
  await r.read(B);
  const poll = r.poll();
  await r.settle();
  await r.ale.unsubscribe("s", FILE);
  await r.at(3000);
  assert.deepEqual([serials(await poll), r.sent(), await r.state()], [[2], [], "unrequested"]);
});

test("21: undefine gives a poll the tags so far", async (t) => {
  const r = await aleRig(t);
  await r.define();
  const poll = r.poll();
  await r.at(100);
  await r.read(A);
  await r.ale.undefine("s");
  assert.deepEqual([timing(await poll), serials(await poll)], [[100, "REQUESTED", "UNDEFINE"], [1]]);
  assert.deepEqual(r.ofType("ale.spec"), []);
});

test("22: undefine between cycles gives a poll no reports, and subscribers nothing", async (t) => {
  const r = await aleRig(t);
  await r.subscribed(spec({ startTriggers: [called("go")], duration: 1000 }));
  const poll = r.poll();
  await r.at(100);
  await r.ale.undefine("s");
  assert.deepEqual(
    [timing(await poll), (await poll).reports, r.sent()],
    [[100, "UNDEFINE", "UNDEFINE"], [], []],
  );
  assert.deepEqual(r.ofType("trigger.call"), []);
});

test("a poll whose client has left frees its place and its cycle", async (t) => {
  const r = await aleRig(t, { settings: { maxPolls: 1 } });
  await r.define();
  for (const ask of [(signal) => r.poll("s", signal), (signal) => r.ale.immediate(spec(), signal)]) {
    const client = new AbortController();
    const answer = ask(client.signal);
    await r.settle();
    await refused(r.poll(), "Implementation", /limit of 1 waiting polls/);
    client.abort();
    await assert.rejects(answer, { name: "AbortError" });
    await r.settle();
    assert.deepEqual(
      r.ofType("ale.spec").map(({ state, from }) => [state, from]),
      [["unrequested", []]],
    );
  }
});

test("a crash fails the waiting polls, and the subscribers' cycles go on", async (t) => {
  const r = await aleRig(t);
  await r.subscribed();
  const poll = refused(r.poll(), "Implementation", /stopped before it answered/);
  await r.settle();
  r.crash("_ale.spec-1-s");
  await poll;
  await r.at(100);
  await r.cycles(A);
  assert.deepEqual(
    r.sent().map((sent) => serials(sent)),
    [[1]],
  );
});

test("tags and specs past their limits are refused, counted and shown", async (t) => {
  const r = await aleRig(t, { settings: { maxTags: 2, maxSpecs: 1 } });
  await r.subscribed();
  await refused(r.define(spec(), "more"), "Implementation", /ale\.maxSpecs/);
  await r.cycles([A, B, C, A]);
  const [{ counters, fault }] = r.ofType("ale.spec");
  assert.deepEqual([serials(r.sent()[0]), counters.readsDropped], [[1, 2], 1]);
  assert.match(fault, /more than 2 tags/);
  await r.cycles(A);
  assert.equal(r.ofType("ale.spec")[0].fault, undefined);
});
