// What a device keeps from boot to boot: who it is, and the last good settings.
import { randomBytes } from "node:crypto";
import { closeSync, fsyncSync, openSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as v from "valibot";

const texts = v.record(v.string(), v.string());

const schema = v.object({
  version: v.literal(1),
  identity: v.object({
    serial: v.optional(v.string()),
    id: v.string(),
    token: v.string(),
    hostKey: v.optional(v.object({ secret: v.string(), public: v.string() })),
  }),
  /** `files` are in base64. */
  tree: v.optional(v.object({ id: v.string(), files: texts, variables: texts })),
  network: v.optional(v.string()),
  sshKeys: v.optional(v.array(v.string())),
});

export type Memory = v.InferOutput<typeof schema>;

const FILE = "var/lib/readpoint-card/memory.json";
const SERIAL_NUMBER = "sys/firmware/devicetree/base/serial-number";

export function contentOrNothing(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

/** A card that was moved or copied to another board keeps its settings, but none of the first one's secrets. */
export function recall(root: string): Memory {
  const stored = contentOrNothing(join(root, FILE))?.toString();
  const known = v.safeParse(v.pipe(v.string(), v.parseJson(), schema), stored);
  const written = contentOrNothing(join(root, SERIAL_NUMBER))?.toString().toLowerCase() ?? "";
  const serial = /^(?!0+\b)[\da-z]{4,32}\b/.exec(written)?.[0];
  if (known.success && known.output.identity.serial === serial) return known.output;

  const id = `pi-${serial ?? randomBytes(8).toString("hex")}`;
  const identity = { serial, id, token: randomBytes(24).toString("hex") };
  return { ...(known.success && known.output), version: 1, identity };
}

/** A power cut leaves the old file or the new one. Nothing is written if nothing changed. */
export function remember(root: string, memory: Memory): void {
  const path = join(root, FILE);
  const text = JSON.stringify(v.parse(schema, memory));
  if (contentOrNothing(path)?.toString() === text) return;
  writeFileSync(`${path}.new`, text, { mode: 0o600, flush: true });
  renameSync(`${path}.new`, path);
  const folder = openSync(dirname(path), "r");
  fsyncSync(folder);
  closeSync(folder);
}
