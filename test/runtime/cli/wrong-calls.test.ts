import assert from "node:assert/strict";
import { test } from "node:test";
import { runToEnd } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";

const CALLS = {
  "hub --listen nonsense": /"nonsense" is not an address/,
  "hub --broker 99999": /"99999" is not an address/,
  "shim llrp --listen nonsense": /"nonsense" is not an address/,
  "tail door --for soon": /"soon" is not a duration/,
  "print --timeout soon": /"soon" is not a duration/,
  "print --set lot": /Write NAME=VALUE/,
  "print --count 0": /Give 1 to 10000/,
  "logins add": /name the login to add/,
};

for (const [call, reason] of Object.entries(CALLS)) {
  test(`readpoint ${call} is a wrong call, not a failure`, async (t) => {
    const { code, stdout, stderr } = await runToEnd(t, call.split(" "), { cwd: scratch() });
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, reason);
  });
}
