import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { generateKeyPairSync } from "node:crypto";
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fingerprintOf, readSigningKey, readTrustedKey } from "../../../runtime/control/keys.ts";
import { needs } from "../../support/needs.ts";
import { runToEnd } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";
import { keyPair } from "./support.ts";

function saved(content) {
  const path = join(scratch(), "file");
  writeFileSync(path, content);
  return path;
}

test("keygen writes a pair that OpenSSL reads, and never overwrites", needs("openssl"), async (t) => {
  const cwd = scratch();
  const [key, pub] = [join(cwd, "ops.key"), join(cwd, "ops.pub")];
  const { stdout } = await runToEnd(t, ["keygen", "ops", "--json"], { cwd });
  assert.equal(JSON.parse(stdout).fingerprint, readTrustedKey(pub).fingerprint);
  assert.equal(statSync(key).mode & 0o777, 0o600);
  const derived = execFileSync("openssl", ["pkey", "-in", key, "-pubout"]);

  rmSync(key);
  const again = await runToEnd(t, ["keygen", "ops"], { cwd });
  assert.deepEqual([again.code, existsSync(key)], [1, false]);
  assert.match(again.stderr, /ops.pub exists/);
  assert.deepEqual(readFileSync(pub), derived);
});

test("keys are read as people save and paste them", () => {
  const { keyFile, pubFile, key } = keyPair();
  for (const resave of [
    (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}`,
    (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
    (text) => `Our key:\n${text.replace(/^/gm, "    ")}`,
    (text) => text.replaceAll("\n", " "),
  ]) {
    const copy = (file) => saved(resave(readFileSync(file, "utf8")));
    assert.deepEqual(readSigningKey(copy(keyFile)).publicBytes, key.publicBytes);
    assert.equal(readTrustedKey(copy(pubFile)).fingerprint, fingerprintOf(key.publicBytes));
  }
});

test("a file that holds the wrong thing is named with its remedy", () => {
  const { keyFile, pubFile, key } = keyPair();
  const pem = readFileSync(pubFile, "utf8");
  const other = generateKeyPairSync("x25519").publicKey.export({ type: "spki", format: "pem" });
  const locked = key.privateKey.export({
    type: "pkcs8",
    format: "pem",
    cipher: "aes-128-cbc",
    passphrase: "x",
  });
  assert.throws(() => readTrustedKey(saved("")), /holds no public key/);
  assert.throws(() => readTrustedKey(saved(pem + pem)), /several keys/);
  assert.throws(() => readTrustedKey(saved(pem.replace("MCow", ""))), /damaged/);
  assert.throws(() => readTrustedKey(saved(other)), /x25519, not Ed25519/);
  assert.throws(() => readTrustedKey(keyFile), /is a private key/);
  assert.throws(() => readSigningKey(pubFile), /is a public key/);
  assert.throws(() => readSigningKey(saved(locked)), /passphrase/);
});

test("check reports a private key under trust, at its line", async (t) => {
  const actors = "actors: { door: { type: reader.llrp, at: 'tcp://127.0.0.1:1' } }";
  const tree = saved(`version: 1\nid: a\ntrust: [${keyPair().keyFile}]\n${actors}\n`);
  const { code, stderr } = await runToEnd(t, ["check", tree]);
  assert.equal(code, 1);
  assert.match(stderr, /:3:.*is a private key/);
});

test("an SSH key signs and is trusted, under the fingerprint that SSH shows", needs("ssh-keygen"), () => {
  const make = (passphrase) => {
    const file = join(scratch(), "id");
    return [file, String(execFileSync("ssh-keygen", ["-t", "ed25519", "-N", passphrase, "-f", file]))];
  };
  const [file, shown] = make("");
  const { fingerprint } = readTrustedKey(`${file}.pub`);
  assert.ok(shown.includes(`${fingerprint} `));
  assert.equal(fingerprintOf(readSigningKey(file).publicBytes), fingerprint);
  assert.throws(() => readSigningKey(make("secret words")[0]), /passphrase/);
});
