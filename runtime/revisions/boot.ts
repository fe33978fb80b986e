// Chooses what a gateway runs when it starts.
import type { Log } from "../../actors/kit/host.ts";
import { messageOf } from "../../drivers/errors.ts";
import type { Tree } from "../definitions/tree.ts";
import type { Store } from "../store/store.ts";
import type { Handover } from "../supervision/cell.ts";
import { newAttempt, ORIGINS } from "./attempts.ts";
import { clearTables, strangers, undoTrial, writersWith } from "./belongings.ts";
import type { Ledger } from "./ledger.ts";
import { type Loaded, loadRevision, type Site } from "./load.ts";
import { hasEnded } from "./model.ts";
import { decodeRevision } from "./revision.ts";
import { type FileRevision, revisionOfTree } from "./tree-file.ts";

export interface Boot {
  running: Loaded;
  handovers: Map<string, Handover | undefined>;
}

/** The last good revision, unless the tree file was edited since or that revision no longer loads. */
export async function boot(tree: Tree, site: Site, store: Store, ledger: Ledger, log: Log): Promise<Boot> {
  const file = revisionOfTree(tree);
  const { kept, file: seen } = ledger.standing;
  const [last] = kept;
  const isEdited = seen?.hash !== file.mark.hash || (last?.source === "file" && seen.id !== file.mark.id);

  let stored: Loaded | undefined;
  let reason: string | undefined;
  if (last && !isEdited && last.id !== file.mark.id) {
    try {
      stored = await loadRevision(await site.archive.load(last.id), last.source, site);
    } catch (error) {
      reason = `Revision ${last.id} no longer loads, so the tree file runs in its place: ${messageOf(error)}`;
      log.error(reason);
    }
  } else if (last && isEdited && last.source !== "file") {
    log.warn(`${tree.file} was edited, so it replaces revision ${last.id}, ${ORIGINS[last.source]}.`);
  }
  const running = stored ?? (await loadFile(tree, file, site, log));
  // A folder that cannot be tidied is no reason not to start.
  await site.archive.sweep([running.id, ...kept.map(({ id }) => id)], running.paths).catch(() => {});

  // From here on nothing waits, so that all of it is one commit.
  const handovers = undoTrial(store, ledger);
  for (const attempt of ledger.attempts.filter((each) => !hasEnded(each))) {
    const wasApplied = attempt.state === "probation" || attempt.state === "rollingBack";
    const why =
      attempt.reason ?? `The gateway restarted ${wasApplied ? "during probation" : "before it was applied"}.`;
    ledger.note({ ...attempt, state: wasApplied ? "rolledBack" : "refused", reason: why });
    log.warn(`Revision ${attempt.revision} was ${wasApplied ? "rolled back" : "not applied"}. ${why}`);
  }
  for (const actor of strangers(running.root, ledger.standing.writers)) {
    clearTables(store, actor);
    handovers.delete(actor);
  }
  if (running.id !== last?.id) {
    const start = newAttempt({ action: "start", by: "tree file" }, Date.now());
    ledger.note({ ...start, revision: running.id, state: "kept", reason });
  }
  const source = running.id === last?.id && !isEdited ? last.source : running.source;
  ledger.keep({ id: running.id, source });
  ledger.update({ file: file.mark, writers: writersWith(running.root, ledger.standing.writers) });
  log.info(`Running revision ${running.id}, ${ORIGINS[source]}.`, { revision: running.id, source });
  return { running: { ...running, source }, handovers };
}

async function loadFile(tree: Tree, { bytes, mark }: FileRevision, site: Site, log: Log): Promise<Loaded> {
  try {
    await site.archive.save(bytes);
    // Its actors read copies of their files, which a rollback then finds as they were.
    if (tree.materials.files.size > 0) return await loadRevision(bytes, "file", site);
  } catch (error) {
    log.warn(`No copy of the tree file was kept for a rollback. ${messageOf(error)}`);
  }
  return { id: mark.id, source: "file", revision: decodeRevision(bytes), root: tree.root, paths: [] };
}
