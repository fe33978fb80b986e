import assert from "node:assert/strict";
import { test } from "node:test";
import { flash } from "./card.ts";
import { eventually, powerOn, SERIAL_NUMBER } from "./guest.ts";

const TREE = `version: 1
http: { listen: "0.0.0.0:8080", token: "\${READPOINT_TOKEN}" }
actors:
  desk: { type: reader.line, at: "serial:///dev/serial0?baud=9600", format: hex }
`;

test("an emulated Pi 3 boots from its SD card into a running gateway", async (t) => {
  const guest = await powerOn(t, "raspi3b", await flash(t, TREE));
  assert.equal((await (await guest.fetch("/healthz")).json()).id, `pi-${SERIAL_NUMBER}`);
  assert.equal(await guest.shell("findmnt --noheadings --output SOURCE /"), "/dev/mmcblk0p2");
  assert.equal(await guest.shell("systemctl --failed --no-legend"), "");
  assert.match(await guest.shell("cat /sys/class/watchdog/watchdog0/identity"), /BCM2835/);

  const openFiles = "ls -l /proc/$(systemctl show readpoint --value --property MainPID)/fd";
  await eventually("the header's UART to be opened", () => guest.shell(`${openFiles} | grep /dev/ttyS1`));
});
