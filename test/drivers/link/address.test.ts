import assert from "node:assert/strict";
import { test } from "node:test";
import { describeAddress, parseAddress } from "../../../drivers/link/address.ts";

const defaults = { port: 5084, baud: 9600 };

for (const [text, expected] of [
  ["tcp://10.0.0.5:4001", { kind: "tcp", host: "10.0.0.5", port: 4001 }],
  [" TCP://door-1.local/ ", { kind: "tcp", host: "door-1.local", port: 5084 }],
  ["tcp://[fd00::5]:1", { kind: "tcp", host: "fd00::5", port: 1 }],
  ["tcp://[fe80::1%eth0]", { kind: "tcp", host: "fe80::1%eth0", port: 5084 }],
  ["listen://[::]:65535", { kind: "listen", host: "::", port: 65535 }],
  ["serial:///dev/ttyUSB0", { kind: "serial", path: "/dev/ttyUSB0", baud: 9600 }],
  [
    "serial:///dev/by-path/usb-0:1.2?Baud=115200",
    { kind: "serial", path: "/dev/by-path/usb-0:1.2", baud: 115200 },
  ],
  ["serial://COM3", { kind: "serial", path: "COM3", baud: 9600 }],
]) {
  test(`${text} is an address`, () => assert.deepEqual(parseAddress(text, defaults), expected));
}

for (const [text, remedy] of [
  ["10.0.0.5:5084", /Write tcp:\/\/HOST:PORT/],
  ["http://door", /Write tcp:\/\/HOST:PORT/],
  ["tcp://door:0", /port from 1 to 65535/],
  ["tcp://door:65536", /port from 1 to 65535/],
  ["tcp://door:", /port from 1 to 65535/],
  ["tcp://10.0.0.256", /not an IP address/],
  ["tcp://[door]", /not an IP address/],
  ["tcp://fd00::5", /brackets/],
  ["tcp://door:1/path", /only a host and a port/],
  ["tcp://me:hunter2@door", /me:\*\*\*@door" takes only a host/],
  ["listen://:5084", /names no host/],
  ["serial://dev/ttyUSB0", /three slashes/],
  ["serial:///dev/ttyUSB0?baud=fast", /baud rate from 50/],
  ["serial:///dev/ttyUSB0?baudrate=9600", /"baudrate". The only one is baud/],
  [`tcp://${"a".repeat(2000)}`, /over 1024 characters/],
]) {
  test(`${text.slice(0, 40)} is refused with a remedy`, () =>
    assert.throws(() => parseAddress(text, defaults), { code: "invalid", message: remedy }));
}

test("a port or baud rate is never guessed", () => {
  assert.throws(() => parseAddress("tcp://door"), /needs a port/);
  assert.throws(() => parseAddress("serial:///dev/ttyS0"), /needs a baud rate/);
});

test("an IPv6 address is shown in brackets", () => {
  assert.equal(describeAddress(parseAddress("tcp://[::1]:80")), "[::1]:80");
});
