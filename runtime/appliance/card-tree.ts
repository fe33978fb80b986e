// A card's tree file: given an id if it has none, and checked as it will run on the device.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, normalize } from "node:path";
import { isMap } from "yaml";
import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";
import { type Environment, maskReferences } from "../definitions/environment.ts";
import { Problems } from "../definitions/problems.ts";
import { parseSyntax } from "../definitions/syntax.ts";
import { parseTree, type Tree } from "../definitions/tree.ts";
import { partsOf, type Value } from "../definitions/values.ts";
import { isLoopback } from "../http/settings.ts";
import { readUnresolved } from "../revisions/text.ts";
import {
  type Files,
  fileMeantBy,
  isSettingsFile,
  SETTINGS,
  settingsFile,
  type Written,
  writeFiles,
} from "./card.ts";
import { parseVariables, type Variables } from "./lines.ts";

/** The gateway's folder on the device, and the only one that it can write to. */
export const GATEWAY_FOLDER = "/var/lib/readpoint";

export interface CardTree {
  /** What the tree file is called on the card. In `files` it has its proper name. */
  name: string;
  files: Files;
  variables: Variables;
}

export function treeOf(card: Files): CardTree {
  const tree = settingsFile(card, "tree");
  if (!tree) {
    throw new ReadpointError(
      "not-found",
      `There is no ${SETTINGS.tree.name}. Save a tree file by that name.`,
    );
  }
  const files: Files = new Map([...card].filter(([path]) => !isSettingsFile(path)));
  // The copy goes to a disk where letter case does count.
  for (const path of textsIn(readUnresolved(tree.text, new Problems(tree.name)))) {
    const content = fileMeantBy(card, normalize(path));
    if (content && /\.\w+$/.test(path)) files.set(normalize(path), content);
  }
  files.set(SETTINGS.tree.name, Buffer.from(withId(tree)));
  const variables = settingsFile(card, "variables");
  return { name: tree.name, files, variables: variables ? parseVariables(variables) : {} };
}

function textsIn(value: Value): string[] {
  return value.kind === "text" ? [value.text] : partsOf(value).flatMap(textsIn);
}

/**
 * Every line keeps its number. The text is the same on every board and at every boot, since a tree file
 * that changes would replace a pushed revision.
 */
export function withId({ name, text }: Written): string {
  const { root, locate } = parseSyntax(maskReferences(text), new Problems(name));
  if (!isMap(root) || root.has("id")) return text;
  const entry = `"id": "\${READPOINT_ID}"`;
  const [start, end] = root.range;
  if (root.flow) return `${text.slice(0, start + 1)}${entry}, ${text.slice(start + 1)}`;
  const before = text.slice(0, end).replace(/(?<!\n)$/, "\n");
  return `${before}${" ".repeat(locate(start).column - 1)}${entry}\n${text.slice(end)}`;
}

/** Throws every problem. Returns the gateway's id. */
export async function checkCardTree(
  { name, files, variables }: CardTree,
  device: Environment,
): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), "readpoint-card-"));
  try {
    writeFiles(folder, files);
    const text = String(files.get(SETTINGS.tree.name));
    const tree = await parseTree(text, name, folder, { env: { ...device, ...variables } });
    checkItCanStart(tree, [...files.keys()]);
    return tree.id;
  } catch (error) {
    throw new ReadpointError("invalid", messageOf(error).replaceAll(`${folder}/`, ""), { cause: error });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** What is valid elsewhere, but would keep the image's gateway from starting or would overwrite its data. */
function checkItCanStart({ file, folder, data, http }: Tree, paths: string[]): void {
  const refuse = (message: string) => new ReadpointError("invalid", `${file}: ${message}`);
  const onDevice = `${data.replace(folder, GATEWAY_FOLDER)}/`;
  if (!onDevice.startsWith(`${GATEWAY_FOLDER}/`)) {
    throw refuse(`data: The gateway can write only below ${GATEWAY_FOLDER}. Remove this setting.`);
  }
  const inData = paths.find((path) => join(GATEWAY_FOLDER, path).startsWith(onDevice));
  if (inData) {
    throw refuse(
      `data: ${quote(inData)} lies in the data folder, which is the gateway's own. Move one of them.`,
    );
  }
  const host = http?.listen.host;
  if (host !== undefined && !isLoopback(host) && host !== "0.0.0.0" && host !== "::") {
    throw refuse(
      `http.listen: The gateway starts before it has an address. Write 0.0.0.0 for ${quote(host)}.`,
    );
  }
}
