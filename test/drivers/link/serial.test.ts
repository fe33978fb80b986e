import assert from "node:assert/strict";
import { chmodSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";
import { parseAddress } from "../../../drivers/link/address.ts";
import { openLink } from "../../../drivers/link/open.ts";
import { serve } from "../../../firmware-shims/serve/serve.ts";
import { needs } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { descriptors, onLinux } from "./descriptors.ts";

const withPty = { skip: onLinux.skip || needs("socat").skip };
const terminals = () => descriptors(/^\/dev\/pts\//);

async function pty(t, firmware = () => {}) {
  const port = await serve(firmware, { on: "pty" });
  t.after(() => port.close());
  return { port, address: parseAddress(port.at, { baud: 115_200 }) };
}

test("every byte value crosses both ways, in more than the system buffers", withPty, async (t) => {
  const sent = Buffer.from(Array.from({ length: 200_000 }, (_, index) => index % 256));
  const { address } = await pty(t, (link) => link.onData((chunk) => link.write(chunk)));
  const link = await openLink(address, t.signal);
  const chunks = [];
  link.onData((chunk) => chunks.push(chunk));
  link.write(sent.subarray(0, 10));
  link.write(sent.subarray(10));
  await until("the echo", () => Buffer.concat(chunks).length === sent.length);
  assert.ok(Buffer.concat(chunks).equals(sent));
});

test("a hang-up while data flows is reported every time, and frees the port", withPty, async (t) => {
  let device: { write(bytes: Buffer): void };
  const { port, address } = await pty(t, (link) => {
    device = link;
  });
  for (let round = 0; round < 10; round++) {
    await port.plugIn();
    const link = await openLink(address, t.signal);
    const reasons = [];
    link.onClose((reason) => reasons.push(reason.message));
    device.write(Buffer.alloc(500_000, "x"));
    await new Promise((resolve) => link.onData(resolve));
    await port.unplug();
    await until("the hang-up", () => reasons.length > 0);
    assert.deepEqual(reasons, [`${address.path} went away. Check its cable and power.`]);
  }
  await until("the descriptors to be freed", () => terminals() === 0);
});

test("an abort at any moment of opening frees the port for the very next open", withPty, async (t) => {
  const { address } = await pty(t);
  for (let turns = 0; turns < 40; turns++) {
    const abort = new AbortController();
    const opening = openLink(address, abort.signal).then(
      (link) => link.onData(() => {}),
      (error) => assert.equal(error.name, "AbortError"),
    );
    for (let turn = 0; turn < turns; turn++) await nextTurn();
    abort.abort();
    (await openLink(address, t.signal)).close();
    await opening;
  }
  await until("the descriptors to be freed", () => terminals() === 0);
});

test("a port that another holds is named as held", withPty, async (t) => {
  const { address } = await pty(t);
  await openLink(address, t.signal);
  await assert.rejects(openLink(address, t.signal), /is held by another program or actor/);
});

test("a port that we may not open names the group", withPty, async (t) => {
  const { address } = await pty(t);
  (await openLink(address, t.signal)).close();
  chmodSync(realpathSync(address.path), 0);
  // Root may open anything.
  const user = process.geteuid();
  if (user === 0) process.seteuid(65_534);
  const opening = openLink(address, t.signal).finally(() => process.seteuid(user));
  await assert.rejects(opening, /No permission to open .* dialout/);
});

test("a missing path and a plain file are told apart", onLinux, async (t) => {
  const address = { kind: "serial", path: join(scratch(), "tty"), baud: 9600 };
  await assert.rejects(openLink(address, t.signal), /does not exist. Plug the device in/);
  writeFileSync(address.path, "");
  await assert.rejects(openLink(address, t.signal), /is not a serial port/);
  assert.equal(descriptors(/\/tty$/), 0);
});
