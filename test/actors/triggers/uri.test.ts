import assert from "node:assert/strict";
import { test } from "node:test";
import { parseTrigger } from "../../../actors/triggers/uri.ts";

const RTC = "urn:epcglobal:ale:trigger:rtc:";
const OURS = "urn:readpoint:trigger:";
const HARTING = "urn:havis:ale:trigger:";

test("each form of trigger keeps its parts", () => {
  for (const [uri, trigger] of [
    [`${RTC}3600000.900000`, { type: "rtc", period: 3_600_000, offset: 900_000 }],
    [`${RTC}1.0.Z`, { type: "rtc", period: 1, offset: 0, zone: 0 }],
    [`${RTC}86400000.0.-03:30`, { type: "rtc", period: 86_400_000, offset: 0, zone: -12_600_000 }],
    ["urn:epc:idpat:sscc:*.*", { type: "epc", pattern: "urn:epc:idpat:sscc:*.*" }],
    [`${OURS}input:door:2:LOW`, { type: "input", actor: "door", pin: 2, level: "low" }],
    [`${OURS}mqtt:plc/Dock%201/%23`, { type: "mqtt", topic: "plc/Dock 1/#" }],
    [`${OURS}http:go`, { type: "call", name: "go" }],
    [`${HARTING}http:go`, { type: "call", name: "go" }],
    [`${HARTING}port:door:in:1.1`, { type: "input", actor: "door", pin: 1, level: "high" }],
    [`${HARTING}port:door:in`, { type: "input", actor: "door", level: "any" }],
    ["HTTPS://127.0.0.1/Next", { type: "http", url: "https://127.0.0.1/Next" }],
    ["tcp://[::1]:9", { type: "tcp", host: "::1", port: 9 }],
    ["file:///a%20b", { type: "file", path: "/a b" }],
  ]) {
    assert.deepEqual(parseTrigger(uri), trigger);
  }
});

test("an unknown or out-of-range trigger is refused", () => {
  for (const uri of [
    ...["0.0", "86400001.0", "1000.1000", "1000.-1", "1000", "1000.0.+15:00", "1000.0.CET"].map(
      (rest) => RTC + rest,
    ),
    ...["input:door:1", "input:door:99999:any", "mqtt:", "mqtt:a/%23/b", "mqtt:%", "http:..", "http:a/b"].map(
      (rest) => OURS + rest,
    ),
    `${HARTING}port:door:out:1`,
    ...[
      "",
      "jms:queue",
      "urn:epc:pat:nothing",
      "http://",
      "tcp://127.0.0.1",
      "file://other/a",
      "file:///a/",
      "file:///a%00",
    ],
    `http://127.0.0.1/${"a".repeat(1024)}`,
  ]) {
    assert.throws(() => parseTrigger(uri), { code: "invalid", message: /is not a usable trigger/ }, uri);
  }
});
