// An actor's faults and crashes are published, and their text is the actor's own: it may quote a setting.
import type { ChildSpec } from "./spec.ts";

/** The parts of a Valibot schema or action that lead to others. */
interface Node {
  metadata?: { secret?: boolean };
  pipe?: Node[];
  options?: Node[];
  wrapped?: Node;
  entries?: Record<string, Node>;
  item?: Node;
  value?: Node;
}

/** For a module, whose schema stays in its worker. */
const SECRET_NAME = /password|passphrase|secret|token|authorization|api.?key/i;
const URL_PASSWORD = /(:\/\/[^/:@\s]*:)[^\s"]*@/g;
/** Hiding shorter ones would riddle the text, and so give them away. */
const SHORTEST = 4;
const DEEPEST = 8;

export function withoutSecrets(text: string, spec: ChildSpec): string {
  const secrets = spec.role === "worker" ? secretsIn(spec.settings, [spec.definition.settings as Node]) : [];
  return secrets
    .filter((secret) => secret.length >= SHORTEST)
    .flatMap((secret) => [secret, JSON.stringify(secret).slice(1, -1)])
    .sort((a, b) => b.length - a.length)
    .reduce((rest, secret) => rest.replaceAll(secret, "***"), text)
    .replace(URL_PASSWORD, "$1***@");
}

function secretsIn(value: unknown, schemas: Node[], isSecret = false, depth = 0): string[] {
  const nodes = schemas.flatMap(unwrapped);
  const hidden = isSecret || nodes.some((node) => node.metadata?.secret);
  if (typeof value === "string") return hidden ? [value] : [];
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value) || depth > DEEPEST) return [];
  return Object.entries(value).flatMap(([key, inner]) => {
    const below = nodes.flatMap((node) => node.entries?.[key] ?? node.item ?? node.value ?? []);
    return secretsIn(inner, below, hidden || SECRET_NAME.test(key), depth + 1);
  });
}

function unwrapped(node: Node): Node[] {
  const inner = [node.wrapped ?? [], node.pipe ?? [], node.options ?? []].flat();
  return [node, ...inner.filter((each) => typeof each === "object" && each !== null).flatMap(unwrapped)];
}
