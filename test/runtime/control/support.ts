import { generateKeyPairSync } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readSigningKey } from "../../../runtime/control/keys.ts";
import { Operator } from "../../../runtime/control/operator.ts";
import { scratch } from "../../support/scratch.ts";

/** The files `keyFile` and `pubFile`, and the `key` to sign with. */
export function keyPair(name = "ops") {
  const stem = join(scratch(), name);
  const [keyFile, pubFile] = [`${stem}.key`, `${stem}.pub`];
  const { privateKey, publicKey } = generateKeyPairSync("ed25519");
  writeFileSync(keyFile, privateKey.export({ type: "pkcs8", format: "pem" }));
  writeFileSync(pubFile, publicKey.export({ type: "spki", format: "pem" }));
  return { keyFile, pubFile, key: readSigningKey(keyFile) };
}

/** Connected until the test ends. */
export async function operatorAt(t, url, options = {}) {
  const operator = await Operator.connect({ url, reconnectWithin: "100ms", ...options });
  t.after(() => operator.close());
  return operator;
}
