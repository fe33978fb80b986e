import assert from "node:assert/strict";
import { test } from "node:test";
import { chartOf } from "../../../runtime/monitoring/statechart.ts";
import { until } from "../../support/wait.ts";
import { FOREIGN, GATE, running, tag } from "./support.ts";

const OURS = '"urn:epc:idpat:sgtin:0614141.*.*"';
const reacting = (on, more = "") => `${more}\ninitial: a\nstates: { a: {} }\non: { ${on} }`;

test("the manual's gate passes a box with our tag, and rejects one without after exactly 2 s", async (t) => {
  const { input, send, advance, gate, asked, received } = await running(t, GATE);
  await input(2);
  await input(1, false);
  assert.equal(gate().state, "waiting");
  await input(1);
  await send({ type: "reads", reads: [FOREIGN, tag(1), tag(2)] });
  assert.deepEqual(
    received.sink.map(({ source, reads }) => [source, reads]),
    [["door", [tag(1)]]],
  );

  await input(1);
  await send({ type: "reads", reads: [FOREIGN] });
  await advance(1999);
  assert.deepEqual([gate().state, asked], ["reading", []]);
  await advance(1);
  await advance(500);
  assert.deepEqual(asked, [
    { pin: 2, high: true },
    { topic: "readpoint/test/events/rejects", payload: '{"rejected":1}' },
    { pin: 2, high: false },
  ]);
  assert.deepEqual([gate().state, gate().counters.calls], ["waiting", 3]);
});

const view = { type: "view", reads: [tag(1), tag(2), FOREIGN] };
const strong = { type: "reads", reads: [tag(1, { rssi: -50 })] };
const offline = { type: "status", state: "offline", detail: "" };
const job = { type: "misc", name: "job", data: { pin: 1, state: "printed" } };
const GUARDS = [
  ["view", view, `tag: ${OURS}`, 'tag: "urn:epc:idpat:sgtin:0614142.*.*"'],
  ["view", view, "count: { equals: 3 }", "count: { above: 3 }"],
  ["view", view, `count: { matching: ${OURS}, atMost: 2 }`, `count: { matching: ${OURS}, below: 2 }`],
  ["view", view, 'count: { atLeast: "{context.three}" }', 'count: { atLeast: 1, below: "{context.three}" }'],
  [
    "read",
    strong,
    'compare: { value: "{tag.rssi}", above: -50.5 }',
    'compare: { value: "{tag.antenna}", below: 9 }',
  ],
  [
    "read",
    strong,
    'compare: { value: "{tag.tid}", equals: null }',
    'compare: { value: "{tag.tid}", equals: "null" }',
  ],
  ["status", offline, "state: [faulted, offline], source: door", "state: offline, source: labels"],
  ["status", offline, "or: [{ state: x }, { not: { state: y } }]", "and: [{ state: offline }, { state: y }]"],
  ["misc", job, 'name: job, compare: { value: "{event.data.state}", equals: printed }', "input: { pin: 1 }"],
];
for (const [name, event, holds, fails] of GUARDS) {
  test(`{ ${holds} } holds where { ${fails} } does not`, async (t) => {
    const option = (guard, word) => `{ guard: { ${guard} }, actions: { emit: { name: ${word} } } }`;
    const chart = reacting(
      `${name}: [${option(fails, "wrong")}, ${option(holds, "right")}]`,
      "context: { three: 3 }",
    );
    const { send, said } = await running(t, chart);
    await send(event);
    assert.deepEqual(said(), ["right"]);
  });
}

test("a delta is offered whole and then tag by tag, even past XState's limit of steps", async (t) => {
  const say = (text) => `{ actions: { emit: { name: "${text}" } } }`;
  const chart = reacting(
    `delta: ${say("{event.count}")}, arrived: ${say("+{tag.hex}")}, departed: ${say("-{tag.hex}")}`,
  );
  const { send, said, gate } = await running(t, chart);
  await send({ type: "delta", arrived: [tag(1), tag(2)], departed: [tag(3)] });
  assert.deepEqual(said(), ["3", `-${tag(3).hex}`, `+${tag(1).hex}`, `+${tag(2).hex}`]);
  await send({ type: "delta", arrived: Array(10_500).fill(tag(1)), departed: [] });
  assert.deepEqual([gate().counters.eventsOut, gate().restarts], [4 + 10_501, 0]);
});

test("parallel parts finish on their own, and the incarnation has the machine as it was written", async (t) => {
  const part = (pin) =>
    `{ initial: open, states: { open: { on: { input: { guard: { input: { pin: ${pin} } }, target: shut } } }, shut: { type: final } } }`;
  const { input, gate, runtime } = await running(
    t,
    `
initial: both
states:
  both: { type: parallel, onDone: "#end", states: { left: ${part(1)}, right: ${part(2)} } }
  rest: { initial: a, states: { a: {}, b: { id: end } } }`,
  );
  await input(2);
  assert.equal(gate().state, "both.left.open,right.shut");
  await input(1);
  assert.equal(gate().state, "rest.b");
  const { machine } = runtime.wiring.cells.get("gate").life;
  assert.deepEqual(Object.keys(JSON.parse(JSON.stringify(machine)).states), ["both", "rest"]);
});

test("a counted round of always transitions ends, and a guarded endless one crashes the chart alone", async (t) => {
  const { input, gate, status } = await running(
    t,
    `
context: { n: 5 }
initial: counting
states:
  counting:
    always:
      - { guard: { compare: { value: "{context.n}", equals: 0 } }, target: ready }
      - { target: counting, reenter: true, actions: { decrement: n } }
  ready: { on: { input: a } }
  a: { always: { guard: { source: door }, target: b } }
  b: { always: a }`,
  );
  assert.equal(gate().state, "ready");
  await input(1);
  assert.match(gate().lastCrash.reason, /Infinite loop/);
  assert.equal(status("door").state, "running");
});

test("__proto__ and constructor are just names, also through a swap", async (t) => {
  const chart = `
context: { __proto__: 1, constructor: x }
initial: constructor
states:
  constructor: { on: { input: { target: __proto__, actions: { increment: __proto__ } } } }
  __proto__:
    after: { 1s: { actions: { emit: { name: n, data: { __proto__: "{context.__proto__}", b: "{context.constructor}" } } } } }`;
  const { input, gate, swapTo, advance, received } = await running(t, chart);
  await input(1);
  await swapTo(`${chart}\ndescription: new`);
  await advance(1000);
  assert.equal(gate().state, "(__proto__)");
  assert.equal(JSON.stringify(received.sink[0].data), '{"__proto__":2,"b":"x"}');
});

test("an event's text stays text in a topic, and cannot spell a gateway's own", async (t) => {
  const publish = (topic) => `{ publish: { topic: "${topic}", text: "{{{event.name}}}" } }`;
  const chart = reacting(
    `misc: { actions: [${publish("a/{event.name}")}, ${publish("{event.name}/test/status")}] }`,
  );
  const { send, asked, gate } = await running(t, chart);
  await send({ type: "misc", name: "x/#{gateway}", data: {} });
  assert.deepEqual(asked[0], { topic: "a/x%2F%23{gateway}", payload: "{x/#{gateway}}" });
  await send({ type: "misc", name: "readpoint", data: {} });
  assert.deepEqual(
    asked.slice(2).map(({ topic }) => topic),
    ["a/readpoint"],
  );
  assert.match(gate().fault, /publish failed at _mqtt: .* among a gateway's own topics/);
});

test("a label with a missing value is not printed", async (t) => {
  const chart = reacting('read: { actions: { print: { actor: labels, data: { a: "TID {tag.tid}" } } } }');
  const { send, asked, gate } = await running(t, chart);
  await send({ type: "reads", reads: [tag(1, { tid: "E2" }), tag(2)] });
  assert.deepEqual(
    asked.map(({ data }) => data),
    [{ a: "TID E2" }],
  );
  assert.match(gate().fault, /\{tag.tid\} has no value/);
});

const SET = "{ setOutput: { actor: door, pin: 1, high: true } }";

test("a silent printer gets its calls in turn, holds up no output, and is reported until it answers", async (t) => {
  const print = "{ print: { actor: labels, data: { a: 1 } } }";
  const chart = reacting(`input: { actions: [${print}, ${print}, ${SET}] },
  failed: { guard: { name: print }, actions: { emit: { name: "{event.source}: {event.detail}" } } }`);
  const { input, devices, asked, advance, said, gate } = await running(t, chart);
  devices.answer = ({ data }) => data && new Promise(() => {});
  await input(1);
  assert.deepEqual(
    asked.map(({ pin }) => pin),
    [undefined, 1],
  );
  await advance(3000);
  assert.deepEqual([said(), asked.length], [["labels: No answer came within 3000 ms."], 3]);
  assert.match(gate().fault, /^print failed at labels/);
  devices.answer = () => {};
  await advance(3000);
  await input(1);
  assert.deepEqual([gate().fault, gate().counters.callsFailed, gate().restarts], [undefined, 2, 0]);
});

test("calls past the limit fail at once", async (t) => {
  const { send, devices, gate } = await running(t, reacting(`read: { actions: ${SET} }`));
  devices.answer = () => new Promise(() => {});
  await send({ type: "reads", reads: Array(1005).fill(tag(1)) });
  assert.equal(gate().counters.callsFailed, 5);
});

test("a chart that answers each failure with the same call does not spin", async (t) => {
  const chart = reacting(`input: { actions: ${SET} }, failed: { actions: ${SET} }`);
  const { input, devices, asked, advance } = await running(t, chart);
  devices.answer = () => Promise.reject(new Error("no"));
  await input(1);
  assert.equal(asked.length, 2);
  await advance(100);
  assert.equal(asked.length, 3);
});

for (const trigger of ["go", '"urn:readpoint:trigger:http:go"']) {
  test(`a chart that fires ${trigger} whenever it fires leaves the gateway its turn`, async (t) => {
    const fire = `{ actions: { fire: ${trigger} } }`;
    const { input, status } = await running(t, reacting(`input: ${fire}, trigger: ${fire}`), "[door, go]");
    await until("the trigger", () => status("go").state === "armed");
    await input(1);
    await until("it to fire again and again", () => status("go").counters.firings > 3);
  });
}

test("a final state at the top makes its calls before the actor ends", async (t) => {
  const { advance, asked, gate } = await running(
    t,
    `
restart: transient
initial: a
states: { a: { after: { 10: z } }, z: { type: final, entry: [${SET}, ${SET}] } }`,
  );
  await advance(10);
  assert.deepEqual([asked.length, gate().state, gate().counters.callsFailed], [2, "stopped", undefined]);
});

test("the drawing of a chart has its own states, guards and actions", async (t) => {
  const { runtime } = await running(t, GATE);
  const { states, transitions } = chartOf(runtime.wiring.cells.get("gate").life.machine);
  assert.deepEqual(states.at(-1).entry, ["setOutput", "increment", "publish"]);
  assert.deepEqual(
    transitions
      .filter(({ from }) => from === "reading")
      .map(({ event, delay, guard, to }) => [event ?? delay, guard, to]),
    [
      ["read", "tag", ["waiting"]],
      [2000, undefined, ["rejecting"]],
    ],
  );
});
