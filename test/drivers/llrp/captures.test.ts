import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { parseCapabilities, parseConfiguration } from "../../../drivers/llrp/capabilities.ts";
import { decodeLlrp } from "../../../drivers/llrp/decode.ts";
import { eventsIn } from "../../../drivers/llrp/events.ts";
import { Fields } from "../../../drivers/llrp/fields.ts";
import { readReport } from "../../../drivers/llrp/report.ts";
import { needs, vector } from "../../support/needs.ts";
import { capture, framesIn } from "./rig.ts";

const text = (...path) => readFileSync(vector("llrp", ...path), "utf8");
const bodyOf = (name) => new Fields(0, framesIn(capture(name))[0].body);
const present = (object) => Object.fromEntries(Object.entries(object).filter(([, value]) => value != null));
const numbers = (dissection, pattern) => [...dissection.matchAll(pattern)].map((match) => Number(match[1]));

function decodeChunks(chunks) {
  const sightings = [];
  const sink = { sighting: (sighting) => sightings.push(sighting), noise: assert.fail };
  const frames = framesIn(...chunks);
  for (const { type, body } of frames) if (type === 61) readReport(body, 0, body.length, sink);
  return { sightings, frames };
}

function expectedSightings(name) {
  if (!existsSync(vector("llrp", "real", `${name}.expected.json`))) return [];
  const tags = JSON.parse(text("real", `${name}.expected.json`)).messages.flatMap(({ tags }) => tags ?? []);
  return tags.map(({ epc, antenna, rssi, seenCount, firstSeenUtcMicros, lastSeenUtcMicros }) => {
    const micros = lastSeenUtcMicros ?? firstSeenUtcMicros;
    const readerTime = micros && Math.floor(micros / 1000);
    return present({ hex: epc.toUpperCase(), antenna, rssi, count: seenCount, readerTime });
  });
}

test("every capture decodes to its expected values, whole and split at every byte", needs("vectors"), () => {
  const names = readdirSync(vector("llrp", "real")).flatMap((file) => file.match(/.*(?=\.bin$)/) ?? []);
  let reads = 0;
  for (const name of names) {
    const bytes = capture(name);
    const expected = expectedSightings(name);
    const dissection = text("real", `${name}.tshark.txt`);
    assert.deepEqual(decodeLlrp(bytes, assert.fail), expected, name);
    assert.deepEqual(
      framesIn(bytes).map(({ type }) => type),
      numbers(dissection, /^ {4}\S[^\n]*= Type: .*\((\d+)\)$/gm),
      name,
    );
    const splits = Array.from(bytes, (_, at) => [bytes.subarray(0, at), bytes.subarray(at)]);
    for (const chunks of [...splits, Array.from(bytes, (byte) => Buffer.of(byte))]) {
      const { sightings, frames } = decodeChunks(chunks);
      assert.deepEqual(sightings, expected, name);
      assert.ok(Buffer.concat(frames.map((frame) => frame.bytes)).equals(bytes), name);
    }
    reads += expected.length;
  }
  assert.ok(names.length >= 23 && reads >= 58, `${names.length} captures with ${reads} reads`);
});

test("captured capabilities read as tshark reads them", needs("vectors"), () => {
  for (const name of [
    "edgex-impinj-capabilities",
    "sllurp-impinj-capabilities",
    "llrprs-get-reader-capabilities-response",
  ]) {
    const dissection = text("real", `${name}.tshark.txt`);
    const field = (label) => dissection.match(`${label}: (.*)`)[1];
    const { identity, powers, hopTables, modes, inputs, outputs, holdsReports } = parseCapabilities(
      bodyOf(name),
    );
    assert.deepEqual(identity, {
      maker: "Impinj",
      model: field("Model name"),
      firmware: field("Reader firmware version"),
      antennas: Number(field("Max number of antenna supported")),
    });
    assert.deepEqual(
      powers.map(({ dBm }) => dBm * 100),
      numbers(dissection, /Transmit power value: (\d+)/g),
    );
    assert.deepEqual(modes, numbers(dissection, /Mode identifier: (\d+)/gi));
    assert.deepEqual([inputs, outputs], numbers(dissection, /Number of GP[IO] ports: (\d+)/gi));
    assert.deepEqual(hopTables, numbers(dissection, /Hop table ID: (\d+)/g));
    assert.equal(holdsReports, /report holding: Yes/i.test(dissection));
  }
});

test("captured configurations read as tshark reads them", needs("vectors"), () => {
  for (const name of ["edgex-impinj-config", "sllurp-impinj-config"]) {
    const dissection = text("real", `${name}.tshark.txt`);
    const { transmitters, unplugged } = parseConfiguration(bodyOf(name));
    assert.ok(transmitters.length > 0);
    assert.deepEqual(
      transmitters.map(({ powerIndex }) => powerIndex),
      numbers(dissection, /Transmit power(?: value)?: (\d+)/gi),
    );
    assert.deepEqual(unplugged, numbers(dissection, /Antenna connected: No\s+Antenna ID: (\d+)/g));
  }
});

test("captured events are found behind either kind of timestamp", needs("vectors"), () => {
  for (const name of [
    "sllurp-connect-event",
    "issue115-zebra-connect-event",
    "issue160-uptime-connect-event",
    "llrprs-reader-event-notifications-conn-attempt",
  ]) {
    assert.deepEqual([...eventsIn(bodyOf(name))], [{ type: "attempt", status: 0 }], name);
  }
  assert.deepEqual([...eventsIn(bodyOf("edgex-impinj-close-event"))], [{ type: "closing" }]);
});

test(
  "the LLRP Toolkit's reports give the EPCs of their XML, whatever their bit length",
  needs("vectors"),
  () => {
    for (const name of ["dx101_a", "dx101_b", "single/RO_ACCESS_REPORT"]) {
      const epcs = [...text("ltk", `${name}.xml`).matchAll(/<(?:\w+:)?EPC(?: [^>]*)?>(\w+)</g)];
      const sightings = decodeLlrp(readFileSync(vector("llrp", "ltk", `${name}.bin`)));
      assert.ok(epcs.length > 0);
      assert.deepEqual(
        sightings.map(({ hex }) => hex),
        epcs.map((match) => match[1].toUpperCase()),
        name,
      );
    }
  },
);
