// Runs at each boot of the image, before the network and the gateway start.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { messageOf } from "../../drivers/errors.ts";
import { BOOT_PARTITION, type Board } from "./board.ts";
import { type Files, REPORTS, readCard, settingsFile, writeFiles } from "./card.ts";
import { checkCardTree, GATEWAY_FOLDER, treeOf } from "./card-tree.ts";
import { parseSshKeys, renderVariables, type Variables } from "./lines.ts";
import { contentOrNothing, type Memory, recall, remember } from "./memory.ts";
import { parseNetwork, renderNetwork } from "./network.ts";

const CARD = `${BOOT_PARTITION}/readpoint`;
/** The image's units read their settings from here. */
const RUN = "run/readpoint-card";
/** Stands for the board's name in a stored id, since the card may move to another. */
const BOARD = "<board>";

/** Takes each of tree, network and SSH keys from the card if it is good, or else as it last was. Returns the problems. */
export async function applyCard(board: Board): Promise<string[]> {
  const problems: string[] = [];
  async function step(consequence: string, work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      problems.push(`${messageOf(error)}\n${consequence}`);
    }
  }

  const last = recall(board.root);
  const next = structuredClone(last);
  await step("The last good settings, if there are any, are in use.", async () => {
    const card = readCard(join(board.root, CARD));
    await step(
      last.tree ? "The gateway runs its last good tree." : "The gateway is not running.",
      async () => {
        next.tree = await goodTree(card, last);
      },
    );
    await step(last.network ? "The last good network settings are in use." : "Ethernet uses DHCP.", () => {
      const file = settingsFile(card, "network");
      parseNetwork(file);
      next.network = file?.text;
    });
    await step(last.sshKeys?.length ? "The last good SSH keys are in use." : "SSH is off.", () => {
      const file = settingsFile(card, "sshKeys");
      next.sshKeys = file && parseSshKeys(file);
    });
  });

  await step("The network may be down.", () => setUpNetwork(board.root, next));
  await step("SSH is off.", () => setUpSsh(board.root, next));
  await step("The gateway may not be running.", () => setUpGateway(board, last, next));
  await step("These settings could not be kept as the last good ones.", () => remember(board.root, next));
  await step("Nothing could be written to the card.", () => report(board, next, problems));
  return problems;
}

function deviceVariables({ identity }: Memory): Variables {
  return { READPOINT_ID: identity.id, READPOINT_TOKEN: identity.token };
}

async function goodTree(card: Files, last: Memory): Promise<Memory["tree"]> {
  const tree = treeOf(card);
  const files = Object.fromEntries([...tree.files].map(([path, bytes]) => [path, bytes.toString("base64")]));
  const { variables } = tree;
  if (isDeepStrictEqual([files, variables], [last.tree?.files, last.tree?.variables])) return last.tree;
  const id = await checkCardTree(tree, deviceVariables(last));
  return { id: id.replace(last.identity.id, BOARD), files, variables };
}

function idOf({ tree, identity }: Memory): string {
  return (tree?.id ?? BOARD).replace(BOARD, identity.id);
}

function put(root: string, path: string, text: string | undefined, mode = 0o600): void {
  const file = join(root, path);
  mkdirSync(dirname(file), { recursive: true });
  if (text === undefined) rmSync(file, { force: true });
  else writeFileSync(file, text, { mode });
}

function setUpNetwork(root: string, memory: Memory): void {
  const settings = parseNetwork({ name: "The last good network.yaml", text: memory.network ?? "" });
  const { ethernet, wifi, supplicant } = renderNetwork(settings);
  put(root, "run/systemd/network/50-ethernet.network", ethernet, 0o644);
  put(root, "run/systemd/network/50-wifi.network", wifi, 0o644);
  put(root, `${RUN}/wpa_supplicant.conf`, supplicant);
  const hostName = idOf(memory).toLowerCase().replace(/[_.]/g, "-").slice(0, 63).replace(/-+$/, "");
  put(root, "proc/sys/kernel/hostname", hostName);
}

function setUpSsh(root: string, { identity, sshKeys = [] }: Memory): void {
  const isOn = sshKeys.length > 0;
  if (isOn) identity.hostKey ??= newHostKey(root);
  put(root, `${RUN}/host_key`, identity.hostKey?.secret);
  put(root, `${RUN}/authorized_keys`, isOn ? `${sshKeys.join("\n")}\n` : undefined);
}

function newHostKey(root: string): Memory["identity"]["hostKey"] {
  put(root, `${RUN}/host_key`, undefined);
  const file = join(root, RUN, "host_key");
  execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-C", "", "-f", file]);
  return { secret: readFileSync(file, "utf8"), public: readFileSync(`${file}.pub`, "utf8").trim() };
}

/** Writes only what differs, which spares the card and mends whatever a power cut left half written. */
function setUpGateway(board: Board, last: Memory, next: Memory): void {
  const { files = {}, variables = {} } = next.tree ?? {};
  put(board.root, `${RUN}/gateway.env`, renderVariables({ ...deviceVariables(next), ...variables }));

  const folder = join(board.root, GATEWAY_FOLDER);
  const gone = Object.keys(last.tree?.files ?? {}).filter((path) => !Object.hasOwn(files, path));
  board.asGateway(() => {
    for (const path of gone) rmSync(join(folder, path), { force: true });
    const wanted = Object.entries(files).map(([path, text]) => [path, Buffer.from(text, "base64")] as const);
    const differing = wanted.filter(([path, bytes]) => !contentOrNothing(join(folder, path))?.equals(bytes));
    writeFiles(folder, new Map(differing));
  });
}

function report(board: Board, memory: Memory, problems: string[]): void {
  const { token, hostKey } = memory.identity;
  const device = [
    "The gateway writes this file when it starts. Editing it changes nothing.\n",
    `id: ${idOf(memory)}`,
    `token: ${token}`,
    ...(hostKey ? [`ssh host key: ${hostKey.public}`] : []),
  ];
  const advice = "Mend this and start the gateway again. It removes this file once all is well.";
  const reports: [name: string, text: string | undefined][] = [
    [REPORTS.device, device.join("\n")],
    [REPORTS.problems, problems.length > 0 ? [...problems, advice].join("\n\n") : undefined],
  ];
  for (const [name, text] of reports) {
    const forNotepad = text && `${text}\n`.replaceAll("\n", "\r\n");
    if (contentOrNothing(join(board.root, CARD, name))?.toString() === forNotepad) continue;
    board.withWritableCard(() => put(board.root, `${CARD}/${name}`, forNotepad));
  }
}
