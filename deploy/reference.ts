// Writes docs/actor-types.md and docs/tree.schema.json from the schemas. Run: npx tsx deploy/reference.ts
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { catalog } from "../actors/catalog.ts";
import { loadCatalog } from "../runtime/definitions/types.ts";
import { typesPage } from "./reference-page.ts";
import { treeSchema } from "./reference-schema.ts";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const types = await loadCatalog(catalog);
const files = {
  "docs/actor-types.md": typesPage(types),
  "docs/tree.schema.json": JSON.stringify(treeSchema(types)),
};
for (const [path, text] of Object.entries(files)) writeFileSync(path, text);
const biome = "node_modules/@biomejs/biome/bin/biome";
execFileSync(process.execPath, [biome, "format", "--write", ...Object.keys(files)]);
