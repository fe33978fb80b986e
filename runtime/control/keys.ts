import { createHash, createPrivateKey, createPublicKey, type KeyObject } from "node:crypto";
import { parse } from "node:path";
import { ReadpointError } from "../../drivers/errors.ts";
import { readText } from "../../drivers/text.ts";
import type { Signer } from "./requests.ts";

export interface SigningKey {
  privateKey: KeyObject;
  publicBytes: Buffer;
}

export interface TrustedKey extends Signer {
  publicKey: KeyObject;
}

const LARGEST_FILE = 64 * 1024;
const KEYGEN = 'Make a pair with "readpoint keygen NAME".';
const SEVERAL = "holds several keys. Give each its own file.";
const DAMAGED = "holds a damaged key. Copy the file again.";
/** What OpenSSH puts before the 32 bytes of a key. */
const SSH_HEAD = Buffer.from("\0\0\0\x0bssh-ed25519\0\0\0\x20", "latin1");

/** As `ssh-keygen -l` shows it. */
export function fingerprintOf(publicBytes: Buffer): string {
  const digest = createHash("sha256").update(SSH_HEAD).update(publicBytes).digest("base64");
  return `SHA256:${digest.replace(/=+$/, "")}`;
}

export function bytesOf(publicKey: KeyObject): Buffer {
  return Buffer.from(publicKey.export({ format: "jwk" }).x ?? "", "base64url");
}

/** A file that holds one Ed25519 public key, as PEM or as a line of OpenSSH's. */
export function readTrustedKey(path: string): TrustedKey {
  const text = readText(path, LARGEST_FILE);
  if (text.includes("PRIVATE KEY")) {
    throw invalid(path, "is a private key, which must not be on a gateway. Name the .pub file instead.");
  }
  const publicKey =
    sshPublicKey(text, path) ??
    keyIn(text, "PUBLIC KEY", path, (key) => createPublicKey({ key, format: "der", type: "spki" }));
  return { name: parse(path).name, fingerprint: fingerprintOf(bytesOf(publicKey)), publicKey };
}

/** A file that holds one Ed25519 private key, as PEM or as OpenSSH writes it. */
export function readSigningKey(path: string): SigningKey {
  const text = readText(path, LARGEST_FILE);
  if (text.includes("ENCRYPTED PRIVATE KEY")) {
    throw invalid(
      path,
      'has a passphrase. Pass it through "openssl pkey", as in --key <(openssl pkey -in FILE).',
    );
  }
  if (/PUBLIC KEY|ssh-ed25519 /.test(text) && !text.includes("PRIVATE KEY")) {
    throw invalid(path, "is a public key, which cannot sign. Name the .key file instead.");
  }
  const privateKey =
    sshPrivateKey(text, path) ??
    keyIn(text, "PRIVATE KEY", path, (key) => createPrivateKey({ key, format: "der", type: "pkcs8" }));
  return { privateKey, publicBytes: bytesOf(createPublicKey(privateKey)) };
}

/** Takes a block however it was indented or wrapped in pasting. */
function keyIn(text: string, label: string, path: string, create: (der: Buffer) => KeyObject): KeyObject {
  const [block, another] = text.matchAll(new RegExp(`-----BEGIN ${label}-----([^-]*)-----END`, "g"));
  if (!block) throw invalid(path, `holds no ${label.toLowerCase()} in PEM format. ${KEYGEN}`);
  if (another) throw invalid(path, SEVERAL);
  let key: KeyObject;
  try {
    key = create(Buffer.from(block[1] ?? "", "base64"));
  } catch {
    throw invalid(path, DAMAGED);
  }
  if (key.asymmetricKeyType === "ed25519") return key;
  throw invalid(path, `holds a key of the type ${key.asymmetricKeyType}, not Ed25519. ${KEYGEN}`);
}

function sshPublicKey(text: string, path: string): KeyObject | undefined {
  const [line, another] = text.matchAll(/^\s*ssh-ed25519\s+(\S+)/gm);
  if (!line) return undefined;
  if (another) throw invalid(path, SEVERAL);
  const blob = Buffer.from(line[1] ?? "", "base64");
  if (blob.indexOf(SSH_HEAD) !== 0 || blob.length !== SSH_HEAD.length + 32) throw invalid(path, DAMAGED);
  const x = blob.toString("base64url", SSH_HEAD.length);
  return createPublicKey({ key: { kty: "OKP", crv: "Ed25519", x }, format: "jwk" });
}

/** The public key stands there twice, and the second time is followed by a length and the secret. */
function sshPrivateKey(text: string, path: string): KeyObject | undefined {
  const [, base64] = /-----BEGIN OPENSSH PRIVATE KEY-----([^-]*)-----END/.exec(text) ?? [];
  if (base64 === undefined) return undefined;
  const blob = Buffer.from(base64, "base64");
  const second = blob.indexOf(SSH_HEAD, blob.indexOf(SSH_HEAD) + 1);
  const at = second + SSH_HEAD.length;
  if (second < 0 || blob.length < at + 68) {
    throw invalid(path, `is an SSH key that has a passphrase, or is not Ed25519. ${KEYGEN}`);
  }
  const [x, d] = [blob.toString("base64url", at, at + 32), blob.toString("base64url", at + 36, at + 68)];
  return createPrivateKey({ key: { kty: "OKP", crv: "Ed25519", x, d }, format: "jwk" });
}

function invalid(path: string, problem: string): ReadpointError {
  return new ReadpointError("invalid", `${path} ${problem}`);
}
