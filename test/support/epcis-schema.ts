// Judges documents and events by GS1's own JSON Schema. Needs "vectors".
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import { vector } from "./needs.ts";

let validate: ReturnType<Ajv["compile"]>;

/** An EPCISDocument or an EPCISQueryDocument. */
export function assertValidDocument(document) {
  validate ??= addFormats(new Ajv({ strict: false })).compile(
    JSON.parse(readFileSync(vector("gs1/epcis-2.0/schema/EPCIS-JSON-Schema.json"), "utf8")),
  );
  if (validate(document)) return;
  const problems = validate.errors.map(({ instancePath, message }) => `${instancePath} ${message}`);
  assert.fail(`Not valid EPCIS 2.0: ${problems.join("; ")}`);
}

export function assertValidEvents(eventList) {
  assertValidDocument({
    "@context": ["https://ref.gs1.org/standards/epcis/2.0.0/epcis-context.jsonld"],
    type: "EPCISDocument",
    schemaVersion: "2.0",
    creationDate: "2026-01-01T00:00:00.000Z",
    epcisBody: { eventList },
  });
}
