import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";

/** The build copies this folder next to the code. In a template, and in its file name, NAME is the project's. */
const TEMPLATES = fileURLToPath(new URL("templates", import.meta.url));

const VALID_NAME = /^[a-z][\w-]{0,63}$/i;
/** npm gives no package these names. */
const RESERVED = ["readpoint", "node_modules"];
const TOOLS = ["@types/node", "tsx", "typescript"];

const COMPILER_OPTIONS = {
  target: "ES2023",
  module: "NodeNext",
  types: ["node"],
  strict: true,
  noEmit: true,
  allowImportingTsExtensions: true,
  verbatimModuleSyntax: true,
  skipLibCheck: true,
};

export default async function scaffold(kind: string, name: string): Promise<void> {
  if (!VALID_NAME.test(name) || RESERVED.includes(name.toLowerCase())) {
    throw new ReadpointError(
      "invalid",
      `${quote(name)} cannot name a project. Choose one like my-${kind}: up to 64 letters, digits, "-" and "_", starting with a letter.`,
    );
  }
  const files = projectFiles(kind, name);
  try {
    claimFolder(name);
    for (const [file, text] of files) writeFileSync(join(name, file), text, { flag: "wx" });
  } catch (error) {
    if (error instanceof ReadpointError) throw error;
    throw new ReadpointError("unavailable", `${quote(name)} cannot be written here: ${messageOf(error)}`);
  }
  console.log(`Wrote a ${kind}, ${join(name, name)}.ts. Next:\n\n  cd ${name}\n  npm install\n  npm test`);
}

function claimFolder(name: string): void {
  if (!existsSync(name)) {
    mkdirSync(name);
  } else if (!statSync(name).isDirectory() || readdirSync(name).length > 0) {
    throw new ReadpointError(
      "conflict",
      `${quote(name)} exists and is not an empty folder. Choose another name.`,
    );
  }
}

function projectFiles(kind: string, name: string): Map<string, string> {
  const json = (value: object) => `${JSON.stringify(value, null, 2)}\n`;
  const named = (text: string) => text.replace(/\bNAME\b/g, name);
  const files = new Map([
    ["package.json", json(manifest(name))],
    ["tsconfig.json", json({ compilerOptions: COMPILER_OPTIONS })],
    [".gitignore", "node_modules/\ndata/\n*.jsonl\n"],
  ]);
  for (const file of readdirSync(join(TEMPLATES, kind))) {
    files.set(named(file), named(readFileSync(join(TEMPLATES, kind, file), "utf8")));
  }
  return files;
}

function manifest(name: string): object {
  const path = createRequire(import.meta.url).resolve("readpoint/package.json");
  const own: { devDependencies: Record<string, string> } = JSON.parse(readFileSync(path, "utf8"));
  return {
    name: name.toLowerCase(),
    private: true,
    type: "module",
    scripts: {
      start: "readpoint run tree.yaml",
      test: `node --import tsx --test ${name}.test.ts`,
      check: "tsc && readpoint check tree.yaml",
    },
    // This very copy: it may have come from a checkout, a tarball or a Debian package, and be in no registry.
    dependencies: { readpoint: `file:${dirname(path)}` },
    devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, own.devDependencies[tool]])),
  };
}
