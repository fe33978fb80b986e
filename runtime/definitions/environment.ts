import { ReadpointError } from "../../drivers/errors.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

/**
 * YAML reads the braces of an unquoted reference as a map of their own when it stands inside `{ }` or `[ ]`.
 * Private-use characters take their place while it parses, so that every column stays where it was.
 */
export function maskReferences(text: string): string {
  return text.replace(/\$\{([\w:.-]*)\}/g, "$$\uE000$1\uE001");
}

export function unmaskReferences(text: string): string {
  return text.replace(/\$\uE000([\w:.-]*)\uE001/g, "$${$1}");
}

/** Puts the environment's values in, and says which they were. They are never expanded in turn. */
export function expand(written: string, env: Environment): { text: string; hidden: string[] } {
  const hidden: string[] = [];
  const unset = new Set<string>();
  const text = written.replace(/\$\$\{|\$\{(?:([A-Za-z_]\w*)\})?/g, (match, name: string | undefined) => {
    if (match === "$${") return "${";
    if (name === undefined) {
      throw new ReadpointError(
        "invalid",
        `"\${" does not start a reference here. Write \${NAME}, or $\${ for the characters themselves.`,
      );
    }
    const value = Object.hasOwn(env, name) ? env[name] : undefined;
    if (value === undefined) unset.add(name);
    else hidden.push(value);
    return value ?? "";
  });
  if (unset.size > 0) {
    const names = [...unset].join(" and ");
    throw new ReadpointError("invalid", `The environment has no ${names}. Set it, or write the value here.`);
  }
  return { text, hidden };
}
