import assert from "node:assert/strict";
import { createConnection } from "node:net";
import { test } from "node:test";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { frame, message, parameter, u8, u32 } from "../../../drivers/llrp/encode.ts";
import { Fields } from "../../../drivers/llrp/fields.ts";
import * as request from "../../../drivers/llrp/requests.ts";
import { framesIn, reading, shimFor, TAG } from "../../drivers/llrp/rig.ts";
import { until } from "../../support/wait.ts";

/** A bare client, whose `ask` gives a reply's type, status and text. */
function client(t, shim) {
  const socket = createConnection(shim.port, "127.0.0.1").on("error", () => {});
  t.after(() => socket.destroy());
  const chunks = [];
  socket.on("data", (chunk) => chunks.push(chunk));
  let lastId = 0;
  const ask = async (outgoing, version = 1) => {
    const bytes = frame(outgoing, ++lastId);
    bytes[0] = (bytes[0] & 3) | (version << 2);
    socket.write(bytes);
    const { type, body } = await until("a reply", () => framesIn(...chunks).find(({ id }) => id === lastId));
    const status = new Fields(type, body).get(287);
    return `${type} ${status.u16()} ${status.text()}`.trim();
  };
  return { socket, ask };
}

const addROSpec = (antennas, ...transmitters) => request.addROSpec({ antennas, transmitters });

test("it refuses commands out of order", async (t) => {
  const { ask } = client(t, await shimFor(t));
  assert.match(await ask(request.enableROSpec), /^34 101/);
  assert.equal(await ask(addROSpec([0])), "30 0");
  assert.match(await ask(addROSpec([0])), /^30 101 .*no room/);
  assert.match(await ask(request.startROSpec), /^32 101 .*disabled/);
  assert.match(await ask(message(23, u32(1))), /^33 101 .*disabled/);
});

test("it refuses what its capabilities do not list", async (t) => {
  const { ask } = client(t, await shimFor(t, { holdsReports: false }));
  const transmitter = { antenna: 1, hopTable: 1, channel: 1, powerIndex: 81 };
  assert.match(await ask(addROSpec([5])), /AntennaID : out of range/);
  assert.match(await ask(addROSpec([1], { ...transmitter, powerIndex: 82 })), /TransmitPower : out of range/);
  assert.match(await ask(addROSpec([1], { ...transmitter, hopTable: 2 })), /HopTableID : invalid/);
  assert.match(await ask(request.setHolding(true)), /not supported/);
  assert.equal(await ask(addROSpec([1], transmitter)), "30 0");
});

test("it refuses bad grammar, unknown messages and LLRP 1.1, and hangs up on garbage", async (t) => {
  const { ask, socket } = client(t, await shimFor(t));
  const [keepalive, holding] = [parameter(220, u8(1), u32(1000)), parameter(226, u8(0))];
  assert.match(await ask(message(20)), /^30 100 ADD_ROSPEC\/ROSpec is missing/);
  assert.match(await ask(message(3, u8(0), holding, keepalive)), /^13 100 .*KeepaliveSpec is unexpected/);
  assert.match(await ask(message(21, u8(0))), /^31 100 .*cut short/);
  assert.match(await ask(message(1023, u32(25882), u8(21), u32(0))), /^100 109/);
  assert.match(await ask(request.getCapabilities, 2), /^100 110/);
  socket.write(Buffer.alloc(10));
  await until("a hang-up", () => socket.destroyed);
});

test("it hangs up on a client that acknowledges no keepalive", async (t) => {
  const clock = new FakeClock();
  const shim = await shimFor(t, { clock });
  await client(t, shim).ask(request.setKeepalive(1000));
  await clock.advance(5000);
  assert.ok(shim.connected);
  await clock.advance(1000);
  assert.ok(!shim.connected);
});

test("tags in view are reported each round, on the antennas in use, while a ROSpec runs", async (t) => {
  const clock = new FakeClock();
  const { shim, session, sightings } = await reading(t, { clock }, { antennas: [1] });
  shim.setTags([TAG, { hex: "AAAA", antenna: 2 }]);
  await clock.advance(300);
  await session.stop();
  await clock.advance(300);
  await session.probe();
  assert.deepEqual(
    sightings.map(({ hex }) => hex),
    [TAG, TAG, TAG],
  );
  await shim.close();
  await until("its timers to end", () => clock.pending === 0);
});
