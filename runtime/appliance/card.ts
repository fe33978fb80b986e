// The `readpoint` folder of a card's FAT partition, as Windows and macOS leave it.
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ReadpointError } from "../../drivers/errors.ts";
import { decodeText, readLimited } from "../../drivers/text.ts";

/** Contents by path, from the folder. */
export type Files = Map<string, Buffer>;

export const CARD_LIMITS = { files: 200, bytes: 16 * 2 ** 20 } as const;

/** Each settings file's proper name, and what else it may be called. Windows hides the `.txt` that it adds. */
export const SETTINGS = {
  tree: { name: "gateway.yaml", pattern: /^gateway(\.(ya?ml|json|txt|rtf))+$/i },
  variables: { name: "gateway.env", pattern: /^gateway\.env(\.txt|\.rtf)?$/i },
  network: { name: "network.yaml", pattern: /^network(\.(ya?ml|json|txt|rtf))+$/i },
  sshKeys: { name: "authorized_keys", pattern: /^authorized_keys(\.txt|\.pub|\.rtf)?$/i },
} as const;

export const REPORTS = { device: "device.txt", problems: "problems.txt" } as const;

/** What file managers and editors leave, and what is there for people to read. */
const CLUTTER = /^(\.|~\$|__MACOSX$|thumbs\.db$|desktop\.ini$|(readme|device|problems)\.txt$)/i;

export interface Written {
  /** What the file is called where the user saved it. */
  name: string;
  text: string;
}

export function readCard(folder: string): Files {
  const files: Files = new Map();
  let entries = 0;
  let bytes = 0;

  function walk(inner: string): void {
    for (const entry of readdirSync(join(folder, inner), { withFileTypes: true })) {
      if (CLUTTER.test(entry.name)) continue;
      const path = join(inner, entry.name);
      if (entry.isFile()) {
        const content = readLimited(join(folder, path), CARD_LIMITS.bytes);
        files.set(path, content);
        bytes += content.length;
      }
      checkCardSize(++entries, bytes);
      if (entry.isDirectory()) walk(path);
    }
  }

  walk("");
  return files;
}

export function checkCardSize(files: number, bytes: number): void {
  if (files <= CARD_LIMITS.files && bytes <= CARD_LIMITS.bytes) return;
  throw new ReadpointError(
    "too-large",
    `A card's settings are at most ${CARD_LIMITS.files} files and ${CARD_LIMITS.bytes} bytes. Remove what the gateway does not need.`,
  );
}

export function writeFiles(folder: string, files: Files): void {
  for (const [path, content] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

export function settingsFile(files: Files, kind: keyof typeof SETTINGS): Written | undefined {
  const [first, second] = [...files].filter(([name]) => SETTINGS[kind].pattern.test(name));
  if (!first) return undefined;
  const [name, content] = first;
  if (second) {
    throw new ReadpointError("conflict", `Both ${name} and ${second[0]} are in the folder. Remove one.`);
  }
  return writtenAs(name, content);
}

export function writtenAs(name: string, content: Buffer): Written {
  if (content.toString("latin1", 0, 5) !== "{\\rtf") return { name, text: decodeText(content, name) };
  throw new ReadpointError(
    "invalid",
    `${name} is rich text. Save it as plain text: in TextEdit, choose Format, Make Plain Text.`,
  );
}

export function isSettingsFile(path: string): boolean {
  return Object.values(SETTINGS).some(({ pattern }) => pattern.test(path));
}

/** Whether a file of the tree's would be overlooked on the card, or taken for something else. */
export function isReserved(path: string): boolean {
  return isSettingsFile(path) || path.split("/").some((part) => CLUTTER.test(part));
}

/** The file that a path means on a card, where letter case does not count. */
export function fileMeantBy(files: Files, path: string): Buffer | undefined {
  const folded = (name: string) => name.normalize().toLowerCase();
  const named = (wanted: string) => [...files].find(([name]) => folded(name) === folded(wanted))?.[1];
  return named(path) ?? named(`${path}.txt`);
}
