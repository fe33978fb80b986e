import * as fs from "node:fs";
import type { Command } from "commander";
import {
  formatLogins,
  hashOf,
  LOGIN_NAME,
  type Logins,
  MOST_LOGINS,
  newPassword,
  readLogins,
} from "../../actors/hub/broker/logins.ts";
import { messageOf, quote, ReadpointError, systemCodeOf } from "../../drivers/errors.ts";

interface Flags {
  file: string;
  operator?: boolean;
  json?: boolean;
}

export default async function logins(
  action: "add" | "remove" | "list",
  name: string | undefined,
  flags: Flags,
  command: Command,
): Promise<void> {
  if (action === "list") return list(flags);
  if (name === undefined) command.error(`error: name the login to ${action}`);
  if (!LOGIN_NAME.test(name)) {
    throw new ReadpointError(
      "invalid",
      `${quote(name)} is no name for a login. Give a gateway's id or an operator's name: up to 64 letters, digits, dots, dashes and underscores.`,
    );
  }
  return action === "add" ? add(name, flags) : remove(name, flags);
}

function list({ file, json }: Flags): void {
  const all = [...readLogins(file).values()].map(({ name, role }) => ({ name, role }));
  if (json) console.log(JSON.stringify(all));
  else for (const { name, role } of all) console.log(`${role.padEnd(9)}${name}`);
}

function add(name: string, { file, operator, json }: Flags): void {
  const role = operator ? "operator" : "gateway";
  const password = newPassword();
  change(file, (logins) => {
    if (logins.has(name)) {
      throw new ReadpointError(
        "conflict",
        `${quote(name)} is in ${file}. For a new password, remove it first.`,
      );
    }
    if (logins.size >= MOST_LOGINS) {
      throw new ReadpointError("too-large", `${file} is full, at ${MOST_LOGINS} logins. Remove some.`);
    }
    logins.set(name, { name, role, sha256: hashOf(password) });
  });
  console.error(`Added the ${role} ${name} to ${file}. Its password is shown this once.`);
  console.log(json ? JSON.stringify({ name, role, password }) : password);
}

function remove(name: string, { file }: Flags): void {
  change(file, (logins) => {
    if (logins.delete(name)) return;
    throw new ReadpointError("not-found", `${quote(name)} is not in ${file}. See "readpoint logins list".`);
  });
}

/** Replaces the file whole, with its owner and mode. The draft is also the lock against a second writer. */
function change(file: string, edit: (logins: Logins) => void): void {
  const draft = `${file}.new`;
  const descriptor = claim(draft);
  try {
    const before = fs.statSync(file, { throwIfNoEntry: false });
    const logins: Logins = before ? readLogins(file) : new Map();
    edit(logins);
    fs.writeFileSync(descriptor, formatLogins(logins));
    if (before) fs.fchmodSync(descriptor, before.mode);
    if (before && process.getuid?.() === 0) fs.fchownSync(descriptor, before.uid, before.gid);
    fs.fsyncSync(descriptor);
    fs.renameSync(draft, file);
  } catch (error) {
    fs.rmSync(draft);
    throw error instanceof ReadpointError ? error : unwritable(file, error);
  } finally {
    fs.closeSync(descriptor);
  }
}

function claim(draft: string): number {
  try {
    return fs.openSync(draft, "wx", 0o600);
  } catch (error) {
    if (systemCodeOf(error) !== "EEXIST") throw unwritable(draft, error);
    throw new ReadpointError("conflict", `${draft} exists. If no other change is under way, remove it.`);
  }
}

function unwritable(path: string, cause: unknown): ReadpointError {
  return new ReadpointError(
    "unavailable",
    `${path} cannot be written: ${messageOf(cause)}. Check its folder.`,
  );
}
