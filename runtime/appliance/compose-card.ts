// Gathers a card's files on the operator's machine, and checks them as the device will.
import { dirname, isAbsolute, normalize, resolve } from "node:path";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { readLimited } from "../../drivers/text.ts";
import { readDocument } from "../definitions/document.ts";
import { type Environment, expand } from "../definitions/environment.ts";
import { Problems } from "../definitions/problems.ts";
import { LIMITS } from "../definitions/syntax.ts";
import { parseTree, type Tree } from "../definitions/tree.ts";
import { entryOf, itemsOf, type Value } from "../definitions/values.ts";
import {
  CARD_LIMITS,
  checkCardSize,
  type Files,
  isReserved,
  SETTINGS,
  type Written,
  writtenAs,
} from "./card.ts";
import { checkCardTree, treeOf, withId } from "./card-tree.ts";
import { parseSshKeys, parseVariables } from "./lines.ts";
import { parseNetwork } from "./network.ts";

export interface Sources {
  tree: string;
  env?: string;
  network?: string;
  sshKey?: string;
}

/** Stands in for what each device makes for itself. */
const ANY_DEVICE = { READPOINT_ID: "pi-0123456789abcdef", READPOINT_TOKEN: "0".repeat(48) };
const SECTION_FILES = [
  "trust",
  "http.tls.cert",
  "http.tls.key",
  "mqtt.ca",
  "mqtt.cert",
  "mqtt.key",
  "epc.prefixIndex",
];
const UNFIT_FOR_FAT = /[\p{Cc}"*:<>?\\|]|[. ](\/|$)/u;

/** `id` is missing if each board's serial number names its gateway. */
export async function composeCard(sources: Sources): Promise<{ files: Files; id?: string }> {
  const files: Files = new Map();
  function take(kind: keyof typeof SETTINGS, path: string): Written {
    const file = writtenAs(path, readLimited(path, LIMITS.bytes));
    files.set(SETTINGS[kind].name, Buffer.from(file.text));
    return file;
  }

  const text = withId(take("tree", sources.tree));
  if (sources.network !== undefined) parseNetwork(take("network", sources.network));
  if (sources.sshKey !== undefined) parseSshKeys(take("sshKeys", sources.sshKey));
  const variables = sources.env === undefined ? {} : parseVariables(take("variables", sources.env));
  const env = { ...ANY_DEVICE, ...variables };
  const tree = await parseTree(text, sources.tree, dirname(sources.tree), { env });

  for (const [path, content] of filesNamedBy(tree, env)) files.set(placeOnCard(path, files, tree), content);
  checkCardSize(
    files.size,
    [...files.values()].reduce((sum, { length }) => sum + length, 0),
  );
  const id = await checkCardTree(treeOf(files), ANY_DEVICE);
  return { files, id: id.includes(ANY_DEVICE.READPOINT_ID) ? undefined : id };
}

function filesNamedBy(tree: Tree, env: Environment): [path: string, content: Buffer][] {
  const expanded = (written: string) => expand(written, env).text;
  const paths = [...sectionFiles(tree, env), ...[...tree.materials.files.keys()].map(expanded)];
  return [
    ...paths.map((path): [string, Buffer] => [
      path,
      readLimited(resolve(tree.folder, path), CARD_LIMITS.bytes),
    ]),
    // A module goes as its bundle, which holds all that it imports.
    ...[...tree.materials.modules].map(([type, code]): [string, Buffer] => [
      expanded(type),
      Buffer.from(code),
    ]),
  ];
}

/** As they are written, which the checked tree no longer says of them all. */
function sectionFiles({ text, file }: Tree, env: Environment): string[] {
  const document = readDocument(text, env, new Problems(file));
  const step = (values: Value[], key: string) =>
    values.flatMap((value) => (value.kind === "map" && entryOf(value, key)?.value) || []);
  return SECTION_FILES.flatMap((path) => path.split(".").reduce(step, [document]))
    .flatMap(itemsOf)
    .flatMap((value) => (value.kind === "text" ? [value.text] : []));
}

function placeOnCard(written: string, taken: Files, { file }: Tree): string {
  const path = normalize(written);
  const refuse = (reason: string) => new ReadpointError("invalid", `${file}: ${quote(written)} ${reason}`);
  if (isAbsolute(path) || path.startsWith("../")) {
    throw refuse(
      "cannot go onto the card. Put it in or below the tree file's folder, and give its path from there.",
    );
  }
  const hasTwin = [...taken.keys()].some(
    (other) => other !== path && other.toLowerCase() === path.toLowerCase(),
  );
  if (UNFIT_FOR_FAT.test(path) || isReserved(path) || hasTwin) {
    throw refuse("cannot have that name on the card. Rename it.");
  }
  return path;
}
