import assert from "node:assert/strict";
import { test } from "node:test";
import { parseVariables, renderVariables } from "../../../runtime/appliance/lines.ts";
import { parseNetwork, renderNetwork } from "../../../runtime/appliance/network.ts";

const render = (text) => renderNetwork(parseNetwork({ name: "network.yaml", text }));

test("a file of comments means DHCP and no Wi-Fi", () => {
  const { ethernet, wifi, supplicant } = render("# nothing yet\n");
  assert.match(ethernet, /^DHCP=ipv4$/m);
  assert.deepEqual([wifi, supplicant], [undefined, undefined]);
});

test("a fixed address turns DHCP off", () => {
  const { ethernet } = render(
    "version: 1\nethernet: { address: 192.0.2.7/24, router: 192.0.2.1, dns: 192.0.2.2 }",
  );
  assert.match(ethernet, /^Address=192\.0\.2\.7\/24\nDNS=192\.0\.2\.2\n.*^Gateway=192\.0\.2\.1$/ms);
  assert.doesNotMatch(ethernet, /^DHCP=/m);
});

test("a Wi-Fi key is the one in IEEE 802.11's example", () => {
  const { supplicant } = render("wifi: { ssid: IEEE, password: password, country: no }");
  assert.match(supplicant, /^country=NO$/m);
  assert.match(supplicant, /^psk=f42c6fc52df0ebef9ebb4b90b38a5f902e83fe1b135a70e23aed762e9710a12e$/m);
});

test("quotes and line breaks in a network's name or password stay text", () => {
  const wifi = { ssid: 'Café "1"\n}', password: '0123"\nkey_mgmt=NONE', country: "DE" };
  assert.match(
    render(JSON.stringify({ wifi })).supplicant,
    /^country=DE\nnetwork={\nssid=436166c3a9202231220a7d\nscan_ssid=1\npsk=[\da-f]{64}\n}\n$/,
  );
});

test("wrong values are refused by line, and a password is not shown", () => {
  for (const [text, message] of [
    ['ntp: "a\\nDNS=192.0.2.1"', /:1: ntp.*is not a host/],
    ["\nethernet: { address: 192.0.2.7/33 }", /:2: ethernet\.address.*192\.168\.1\.20\/24/],
    ['ethernet: { dns: "fe80::1%x" }', /not an IP address/],
    ["ethernet: { adress: dhcp }", /Did you mean "address"/],
    ["wifi: { ssid: a, password: hunter2, country: DE }", /^(?!.*hunter2).*8 to 63/],
    ["wifi: { ssid: a }", /"country" is missing/],
    ["version: 2", /version/],
  ]) {
    assert.throws(() => render(text), message);
  }
});

test("a comment after a variable is not part of its value", () => {
  const text = `A=1  # one\nB="2 # two" # "three"\nC= # none`;
  assert.deepEqual(parseVariables({ name: "gateway.env", text }), { A: "1", B: "2 # two", C: "" });
  assert.throws(() => parseVariables({ name: "gateway.env", text: 'A="1' }), /:1: .*pair of straight quotes/);
});

test("a variable's value stays text on its way to systemd", () => {
  const variables = parseVariables({ name: "gateway.env", text: `# a\nexport A = "x y"\nB=$1#\\"\`\nC=` });
  assert.equal(renderVariables(variables), `A="x y"\nB="\\$1#\\\\\\"\\\`"\nC=""\n`);
});
