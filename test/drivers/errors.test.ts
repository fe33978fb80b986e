import assert from "node:assert/strict";
import { test } from "node:test";
import { quote } from "../../drivers/errors.ts";

test("a value that JSON cannot write is still quoted", () => {
  const circle = { next: undefined };
  circle.next = circle;
  assert.equal(quote(circle), "{…}");
  assert.equal(quote(JSON.parse("[".repeat(100_000) + "]".repeat(100_000))), "[…]");
  assert.equal(quote(7n), "7");
});

test("a long value is cut short, and its password is still hidden", () => {
  const quoted = quote(`mqtt://ops:secret@host/${"://:".repeat(250_000)}`);
  assert.ok(quoted.startsWith('"mqtt://ops:***@host/') && quoted.length === 81);
});
