// The file that says who may use the embedded broker. It holds no password, only hashes.
import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import * as v from "valibot";
import { ReadpointError } from "../../../drivers/errors.ts";
import { readText } from "../../../drivers/text.ts";

const VERSION = 1;
const LARGEST_FILE = 8 * 2 ** 20;
export const MOST_LOGINS = 20_000;

/** One level of a topic, with no wildcard. */
export const LOGIN_NAME = /^[A-Za-z0-9][\w.-]{0,63}$/;

const login = v.strictObject({
  name: v.pipe(v.string(), v.regex(LOGIN_NAME, "not a name")),
  role: v.picklist(["gateway", "operator"], "neither gateway nor operator"),
  sha256: v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/, "not 64 hex digits")),
});
const file = v.strictObject({
  version: v.literal(VERSION, `not ${VERSION}, the only one that this release reads`),
  logins: v.pipe(v.array(login), v.maxLength(MOST_LOGINS)),
});

export type Login = v.InferOutput<typeof login>;
export type Logins = Map<string, Login>;

/** 192 random bits cannot be guessed from their hash, so a slow hash would only slow a fleet's return. */
export function newPassword(): string {
  return randomBytes(24).toString("hex");
}

export function hashOf(password: string | Buffer): string {
  return createHash("sha256").update(password).digest("hex");
}

/** Takes the same time wherever the hashes differ, and when there is none to compare with. */
export function isPasswordOf(sha256: string | undefined, password: Buffer | undefined): boolean {
  return timingSafeEqual(Buffer.from(hashOf(password ?? "")), Buffer.from(sha256 ?? "-".repeat(64)));
}

export function readLogins(path: string): Logins {
  const text = readText(path, LARGEST_FILE);
  const unusable = (why: string) =>
    new ReadpointError(
      "invalid",
      `${path} is not a file of logins: ${why}. Restore it, or make a new one with "readpoint logins add".`,
    );
  const result = v.safeParse(v.pipe(v.string(), v.parseJson({}, "not JSON"), file), text, {
    abortEarly: true,
  });
  if (!result.success) {
    const [issue] = result.issues;
    throw unusable(`${v.getDotPath(issue) ?? "its text"}: ${issue.message}`);
  }
  const logins = new Map(result.output.logins.map((login) => [login.name, login]));
  if (logins.size < result.output.logins.length) throw unusable("a name is listed twice");
  return logins;
}

export function formatLogins(logins: Logins): string {
  return `${JSON.stringify({ version: VERSION, logins: [...logins.values()] }, null, 2)}\n`;
}
