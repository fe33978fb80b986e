import { quote } from "../../drivers/errors.ts";
import type { Host } from "../kit/host.ts";
import { AleException, type ExceptionName } from "./exceptions.ts";

const LONGEST_NAME = 256;
const LONGEST_HINT = 24;
/** XML cannot carry these, or changes them in an attribute. */
const UNWRITABLE = /[\p{Control}\p{Surrogate}\p{Noncharacter_Code_Point}]/u;

export function checkName(name: string, exception: ExceptionName): void {
  if (name !== "" && name.length <= LONGEST_NAME && !UNWRITABLE.test(name)) return;
  const remedy = `Use 1 to ${LONGEST_NAME} characters, without line breaks or other control characters.`;
  throw new AleException(exception, `${quote(name)} cannot be a name. ${remedy}`);
}

/** Such as `_ale.spec-3-Dock-door`. The number tells actors apart; a client's text is only a hint to people. */
export function actorName(host: Host, role: string, number: number, text = ""): string {
  const words =
    text
      .normalize("NFD")
      .replace(/\p{Mark}/gu, "")
      .match(/\w+/g) ?? [];
  const hint = words.join("-").slice(0, LONGEST_HINT);
  return `${host.name}.${[role, number, hint].filter(Boolean).join("-")}`;
}

export function checkRoom(used: number, most: number, things: string, setting: string): void {
  if (used < most) return;
  const remedy = `Remove one, or raise ale.${setting} in the tree file.`;
  throw new AleException("Implementation", `The gateway has its limit of ${most} ${things}. ${remedy}`);
}
