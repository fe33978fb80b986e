import { generateKeyPairSync } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { messageOf, quote, ReadpointError, systemCodeOf } from "../../drivers/errors.ts";
import { bytesOf, fingerprintOf } from "../control/keys.ts";

export default async function keygen(name: string, { json }: { json?: boolean }): Promise<void> {
  const stem = name.replace(/\.(key|pub)$/i, "");
  if (/(^|\/)\.{0,2}$/.test(stem)) {
    throw new ReadpointError("invalid", `${quote(name)} is no name for a key. Give one like ops.`);
  }
  const { key, pub, fingerprint } = writeKeyPair(stem);
  if (json) return console.log(JSON.stringify({ key, pub, fingerprint }));
  console.log(`Wrote ${key}, which signs. Keep it secret, and off the gateways.`);
  console.log(`Wrote ${pub} (${fingerprint}). List it under "trust" in each gateway's tree file.`);
}

export function writeKeyPair(stem: string): { key: string; pub: string; fingerprint: string } {
  const [key, pub] = [`${stem}.key`, `${stem}.pub`];
  const { privateKey, publicKey } = generateKeyPairSync("ed25519");
  create(key, privateKey.export({ type: "pkcs8", format: "pem" }), 0o600);
  try {
    create(pub, publicKey.export({ type: "spki", format: "pem" }), 0o644);
  } catch (error) {
    rmSync(key);
    throw error;
  }
  return { key, pub, fingerprint: fingerprintOf(bytesOf(publicKey)) };
}

function create(path: string, pem: string | Buffer, mode: number): void {
  try {
    writeFileSync(path, pem, { flag: "wx", mode });
  } catch (error) {
    if (systemCodeOf(error) === "EEXIST") {
      throw new ReadpointError("conflict", `${path} exists, and is left as it is. Choose another name.`);
    }
    throw new ReadpointError("unavailable", `${path} cannot be written: ${messageOf(error)}`);
  }
}
