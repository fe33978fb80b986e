import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SERVICES } from "../../../../actors/ale/soap/services.ts";
import { readXml } from "../../../../drivers/xml/read.ts";
import { childrenOf } from "../../../../drivers/xml/tree.ts";
import { writeXml } from "../../../../drivers/xml/write.ts";
import { startLlrpShim } from "../../../../firmware-shims/llrp/shim.ts";
import { vector } from "../../../support/needs.ts";
import { scratch } from "../../../support/scratch.ts";
import { gateway, item } from "../../../support/services.ts";

export const ENVELOPE = "http://schemas.xmlsoap.org/soap/envelope/";
export const official = (file) => vector("ale", "schema", "1.1", `EPCglobal-ale-1_1-${file}`);
export const officialWsdl = (service) => official(service === "ALEService" ? "ale.wsdl" : "alelr.wsdl");

/** A gateway whose readers `door` and `gate` each see one tag. */
export async function dock(t) {
  const [door, gate] = await Promise.all(
    [1, 2].map((n) => startLlrpShim({ tags: [item(n).hex], everyMs: 20 })),
  );
  t.after(() => Promise.all([door.close(), gate.close()]));
  return gateway(
    t,
    `actors:
  door: { type: reader.llrp, at: "${door.at}" }
  gate: { type: reader.llrp, at: "${gate.at}" }
`,
  );
}

export function wrap(call, service = "ALEService", header = "") {
  const namespaces = `xmlns:s="${ENVELOPE}" xmlns:a="${SERVICES[service].namespace}"`;
  return `<s:Envelope ${namespaces}>${header}<s:Body>${call}</s:Body></s:Envelope>`;
}

export function assertValid(schema, documents) {
  const folder = scratch();
  const files = documents.map((xml, index) => {
    writeFileSync(join(folder, `${index}.xml`), xml);
    return `${index}.xml`;
  });
  const options = { cwd: folder, encoding: "utf8" };
  const { status, stderr } = spawnSync(
    "xmllint",
    ["--nonet", "--noout", "--schema", schema, ...files],
    options,
  );
  assert.equal(status, 0, stderr);
}

/** Validates what each answer holds, a result or a fault's detail, against the schemas inside a WSDL. */
export function assertAnswersValid(wsdl, service, answers) {
  const prefixes = {
    xsd: "http://www.w3.org/2001/XMLSchema",
    ale: "urn:epcglobal:ale:xsd:1",
    epcglobal: "urn:epcglobal:xsd:1",
    impl: SERVICES[service].namespace,
  };
  const folder = scratch();
  const fileOf = (namespace) => join(folder, `${namespace.replaceAll(":", "-")}.xsd`);
  for (const schema of childrenOf(childrenOf(readXml(wsdl), "types")[0], "schema")) {
    for (const { attributes } of childrenOf(schema, "import")) {
      const { schemaLocation, namespace } = attributes;
      attributes.schemaLocation = schemaLocation
        ? join(official(""), "..", schemaLocation)
        : fileOf(namespace);
    }
    writeFileSync(fileOf(schema.attributes.targetNamespace), writeXml(schema, { prefixes }));
  }
  const contents = answers.map((answer) => {
    const [content] = childrenOf(childrenOf(readXml(answer), "Body")[0]);
    const [detail] = content.name === "Fault" ? childrenOf(childrenOf(content, "detail")[0]) : [];
    return writeXml(detail ?? content, { prefixes });
  });
  assertValid(fileOf(prefixes.impl), contents);
}

export const readOfficialWsdl = (service) => readFileSync(officialWsdl(service));
