// Every exported name is a promise to users. Add one only on purpose, and never take one away.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

const PROMISED = {
  index: `
    v assign enqueueActions fromCallback fromPromise raise setup
    ActorDefinition ActorInput defineActor Host Clock Link Outbox Table ReadpointError
    DeltaEvent DrainEvent MiscEvent Read ReadsEvent ReportEvent StatusEvent ViewEvent WireEvent
    about duration integer parsed period secret size
    defineReader ReaderDriver ReaderSession ReaderSink SessionContext Sighting
    fireTrigger printerCalls readerCalls
    canonicalKey compilePattern convertEpc DecodedEpc decodeEpc EpcNotation encodeEpc identify
    readPrefixIndex usePrefixIndex
    buildPml parsePml PmlSensor
    AleClient AleError ECReports ECSpec LRSpec
    ApiError CaptureError HubClient RemoteGateways
    JobRequest PrinterClient PrinterInfo PrintJob
    ReaderClient ReaderStatus TagList`,
  testing: "FakeClock FakeDevice Harness HarnessOptions harness read",
};

const words = (text) => text.match(/\w+/g);

for (const [entry, promised] of Object.entries(PROMISED)) {
  test(`${entry}.ts exports the promised names, and no others`, async () => {
    const url = new URL(`../../runtime/${entry}.ts`, import.meta.url);
    const source = readFileSync(url, "utf8");
    assert.doesNotMatch(
      source,
      /^export (type )?\* from/m,
      "Name each export, so that its types are seen here.",
    );
    // Types leave no trace in the module, so they are read from its source.
    const listed = [...source.matchAll(/^export (?:type )?\{(.*?)\}/gms)].flatMap(([, names]) =>
      words(names),
    );
    const exported = new Set([...Object.keys(await import(url.href)), ...listed]);
    exported.delete("type");
    assert.deepEqual([...exported].sort(), words(promised).sort());
  });
}
