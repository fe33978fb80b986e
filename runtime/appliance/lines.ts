// The card's two files of one entry a line: the tree's variables, and the keys that may log in.
import { ReadpointError } from "../../drivers/errors.ts";
import type { Written } from "./card.ts";

export type Variables = Record<string, string>;

/** Linux passes on no longer variable than 128 KiB. */
const LONGEST_LINE = 16_384;
const MOST_LINES = 200;

function parseLines<Entry>(
  { name, text }: Written,
  parse: (line: string) => Entry | undefined,
  remedy: string,
): Entry[] {
  const entries: Entry[] = [];
  for (const [index, written] of text.split("\n").entries()) {
    const line = written.trim();
    if (line === "" || line.startsWith("#")) continue;
    // A line may hold a secret, so no message shows it.
    const problem = (message: string) => new ReadpointError("invalid", `${name}:${index + 1}: ${message}`);
    if (line.length > LONGEST_LINE || entries.length === MOST_LINES) {
      throw problem(`Keep to ${MOST_LINES} entries of up to ${LONGEST_LINE} characters.`);
    }
    const entry = /(?!\t)\p{Cc}/u.test(line) ? undefined : parse(line);
    if (entry === undefined) throw problem(remedy);
    entries.push(entry);
  }
  return entries;
}

export function parseVariables(file: Written): Variables {
  const parse = (line: string) => {
    const [, name, value = ""] = /^(?:export\s+)?([A-Za-z_]\w*)\s*=(.*)$/.exec(line) ?? [];
    const quoted = /^\s*(["'])(.*?)\1(?:\s+#.*)?$/.exec(value)?.[2];
    if (name === undefined || (quoted === undefined && /^\s*["'“”„‘’]/.test(value))) return undefined;
    return [name, quoted ?? value.replace(/\s#.*/, "").trim()] as const;
  };
  return Object.fromEntries(
    parseLines(file, parse, "Write NAME=value, with a pair of straight quotes or none."),
  );
}

/** As systemd's `EnvironmentFile` reads them. */
export function renderVariables(variables: Variables): string {
  return Object.entries(variables)
    .map(([name, value]) => `${name}="${value.replace(/["\\$`]/g, "\\$&")}"\n`)
    .join("");
}

export function parseSshKeys(file: Written): string[] {
  if (file.text.includes("PRIVATE KEY")) {
    throw new ReadpointError(
      "invalid",
      `${file.name} holds a private key, which must not be on a gateway. Use the .pub file instead.`,
    );
  }
  return parseLines(
    file,
    (line) => (holdsWholeKey(line) ? line : undefined),
    'This is not a whole SSH public key. Paste the one line of a .pub file, such as "ssh-ed25519 AAAA…".',
  );
}

/** A key is a row of fields, each behind its length, of which the first repeats the key's type. */
function holdsWholeKey(line: string): boolean {
  const [, type, base64] = /(?:^|\s)((?:ssh|ecdsa|sk)-\S+)\s+([A-Za-z0-9+/]+=*)(?:\s|$)/.exec(line) ?? [];
  const key = Buffer.from(base64 ?? "", "base64");
  const fields: Buffer[] = [];
  let end = 0;
  while (end + 4 <= key.length) {
    const start = end + 4;
    end = start + key.readUInt32BE(end);
    fields.push(key.subarray(start, end));
  }
  return end === key.length && fields.length > 1 && fields[0]?.toString() === type;
}
