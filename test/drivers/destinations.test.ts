// Nothing here opens a connection or asks a name server.
import assert from "node:assert/strict";
import { test } from "node:test";
import { checkLiteral, dialOptions, isAllowed, parseAllowed } from "../../drivers/destinations.ts";

const rule = (...entries) => ({ allow: entries.map(parseAllowed) });

const LINK_LOCAL = `169.254.0.0 169.254.255.255 fe80::1 FEBF::1 fe80::1%eth0 [fe80::1] ::ffff:169.254.7.7
  ::FFFF:A9FE:707 0:0:0:0:0:ffff:a9fe:0707 ::169.254.7.7 ::ffff:0:a9fe:707 64:ff9b::a9fe:707 2002:a9fe:707::1`;

test("link-local is refused in every spelling, even with a wide range or its name allowed", () => {
  for (const address of LINK_LOCAL.split(/\s+/)) {
    for (const each of [{}, rule("0.0.0.0/0", "::/0", "wms.example")]) {
      assert.equal(isAllowed(each, "wms.example", address), false, address);
      assert.throws(() => dialOptions(each, address), { code: "forbidden" });
    }
  }
  for (const host of ["2851997447", "0xA9FE0707", "0251.0376.7.7", "169.254.1799"]) {
    assert.throws(() => checkLiteral({}, new URL(`http://${host}`).hostname), { code: "forbidden" });
    assert.equal(isAllowed({}, host, host), false);
  }
});

test("by default all else passes", () => {
  for (const address of ["169.253.255.255", "169.255.0.0", "127.0.0.1", "::1", "::", "fec0::1", "fd00::"]) {
    assert.ok(isAllowed({}, address, address), address);
  }
});

test("an allow-list passes its ranges and names alone", () => {
  const list = rule(
    "10.1.0.0/16",
    "fd00::/8",
    "192.0.2.7",
    "WMS.example",
    "*.plant.example",
    "169.254.7.0/24",
  );
  for (const [host, address, expected] of [
    ["any", "10.1.255.1", true],
    ["any", "::ffff:10.1.0.1", true],
    ["any", "10.2.0.1", false],
    ["any", "fd12::1", true],
    ["any", "192.0.2.7", true],
    ["any", "169.254.7.7", true],
    ["any", "169.254.8.7", false],
    ["wms.EXAMPLE.", "192.0.2.8", true],
    ["wms.example.org", "192.0.2.8", false],
    ["a.b.plant.example", "192.0.2.8", true],
    ["myplant.example", "192.0.2.8", false],
  ]) {
    assert.equal(isAllowed(list, host, address), expected, `${host} at ${address}`);
  }
  assert.equal(isAllowed(rule(), "any", "10.0.0.1"), false);
  assert.equal(isAllowed(rule("::/0"), "any", "10.0.0.1"), false);
  for (const entry of ["", "*", "10.0.0.0/33", "10.0.0", "::/129", "a:80", "http://a", "fe80::1%eth0"]) {
    assert.throws(() => parseAllowed(entry), /is not a range or a host name/, entry);
  }
});

test("the lookup hook hands over only the addresses that pass", () => {
  const [bad, good] = ["169.254.7.7", "192.0.2.7"].map((address) => ({ address, family: 4 }));
  function answer(found, options) {
    let result: unknown[];
    const { lookup } = dialOptions({}, "wms.example", (_host, _options, done) => done(null, found));
    lookup("wms.example", options, (...args) => {
      result = args;
    });
    return result;
  }
  assert.deepEqual(answer([bad, good], { all: true }), [null, [good]]);
  assert.deepEqual(answer([bad, good], {}), [null, good.address, 4]);
  assert.equal(answer([bad], { all: true })[0].code, "forbidden");
});
