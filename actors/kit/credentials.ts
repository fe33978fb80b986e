import { createHash } from "node:crypto";

/** Digests are of one length, so `timingSafeEqual` can compare them. */
export function digestOf(secret: string): Buffer {
  return createHash("sha256").update(secret).digest();
}

/** A request's bearer token, or its password of basic authentication. Empty if it has neither. */
export function secretOf({ headers }: Request): string {
  const [, scheme = "", value = ""] =
    /^(bearer|basic) +(\S+)$/i.exec(headers.get("authorization") ?? "") ?? [];
  if (scheme.toLowerCase() !== "basic") return value;
  const userAndPassword = Buffer.from(value, "base64").toString();
  return userAndPassword.slice(userAndPassword.indexOf(":") + 1);
}
