import { quote, ReadpointError } from "../../drivers/errors.ts";
import { TreeError } from "../definitions/problems.ts";
import { loadTree, type Tree } from "../definitions/tree.ts";
import type { Store } from "../store/store.ts";
import type { Handover } from "../supervision/cell.ts";
import { type Changes, changesBetween } from "../supervision/changes.ts";
import type { Runtime } from "../supervision/runtime.ts";
import { endProbation, swap } from "../supervision/swap.ts";
import * as belongings from "./belongings.ts";
import type { Ledger, Standing } from "./ledger.ts";
import { type Loaded, loadRevision, type Site } from "./load.ts";
import type { Order } from "./model.ts";
import { revisionOfTree, sectionsChanged } from "./tree-file.ts";

/** A revision that has passed its check. */
export interface Candidate extends Loaded {
  changes: Changes;
  warnings: string[];
  /** It is the one before the last good one. */
  isReturn?: boolean;
  file?: Standing["file"];
}

type Handovers = Map<string, Handover | undefined>;

/** The steps that change which revision runs. `machine.ts` decides when each is taken. */
export class Deployment {
  readonly runtime: Runtime;
  readonly ledger: Ledger;
  /** The tree file as it was when the process started. */
  readonly tree: Tree;
  readonly #site: Site;
  readonly #store: Store;
  #turn: Promise<void> = Promise.resolve();
  #good: Loaded;
  #trial: { candidate: Candidate; handovers: Handovers } | undefined;

  constructor(runtime: Runtime, ledger: Ledger, tree: Tree, site: Site, running: Loaded) {
    this.runtime = runtime;
    this.ledger = ledger;
    this.tree = tree;
    this.#site = site;
    this.#store = runtime.world.store;
    this.#good = running;
  }

  get running(): Loaded {
    return this.#trial?.candidate ?? this.#good;
  }

  get isOnTrial(): boolean {
    return this.#trial !== undefined;
  }

  async check(bytes: Uint8Array, source: Loaded["source"]): Promise<Candidate> {
    return this.#candidate(await this.#inTurn(() => loadRevision(bytes, source, this.#site)));
  }

  /** Checks what an order asks for, and puts it on disk. */
  async prepare(order: Order): Promise<Candidate> {
    if (order.action === "reload") return this.#prepareFile();
    if (order.action === "rollback") return this.#prepareReturn();
    const candidate = await this.check(order.bytes, order.action === "push" ? "push" : "console");
    await this.#site.archive.save(order.bytes);
    return candidate;
  }

  /** What `record` writes commits together with the new tree's first state. */
  async apply(candidate: Candidate, record: () => void): Promise<void> {
    const { writers } = this.ledger.standing;
    const before = belongings.workersOf(this.#good.root);
    const after = belongings.workersOf(candidate.root);
    const strangers = belongings.strangers(candidate.root, writers);
    const replaced = [...before.values()]
      .filter(({ name, codeHash }) => !after.has(name) || after.get(name)?.codeHash !== codeHash)
      .map(({ name }) => name);
    const stashed = [...new Set([...replaced, ...strangers])];
    const added = [...after.keys()].filter((name) => !writers.some(([writer]) => writer === name));
    // Older code cannot know what newer code saved.
    const outdated = [...after.values()].filter(
      ({ name, definition }) =>
        candidate.isReturn && definition.version < (before.get(name)?.definition.version ?? 0),
    );

    await swap(this.runtime, candidate.root, {
      probation: true,
      restore: new Map(outdated.map(({ name }) => [name, undefined])),
      between: ({ handovers }) => {
        for (const actor of stashed) belongings.stash(this.#store, actor, handovers.get(actor));
        for (const actor of strangers) belongings.clearTables(this.#store, actor);
        this.ledger.update({ trial: { stashed, added }, ...(candidate.file && { file: candidate.file }) });
        this.#trial = { candidate, handovers };
        record();
      },
    });
  }

  /** Makes the revision on trial the last good one. Returns warnings. */
  keep(): string[] {
    const { candidate } = this.#trial ?? {};
    if (!candidate) return [];
    const { trial, kept, writers } = this.ledger.standing;
    const staying = belongings.workersOf(candidate.root);
    const gone = [...belongings.workersOf(this.#good.root).keys()].filter((name) => !staying.has(name));
    for (const actor of trial?.stashed ?? []) belongings.dropStash(this.#store, actor);
    for (const actor of gone) belongings.forget(this.#store, actor);
    this.ledger.update({
      trial: undefined,
      kept: candidate.isReturn ? kept.slice(1) : kept,
      writers: belongings.writersWith(candidate.root, writers).filter(([name]) => !gone.includes(name)),
    });
    this.ledger.keep({ id: candidate.id, source: candidate.source });
    this.#good = candidate;
    this.#trial = undefined;
    endProbation(this.runtime);
    return belongings.undelivered(this.#store, [...gone, ...belongings.strangers(candidate.root, writers)]);
  }

  /** Returns to the last good revision. What `record` writes commits together with the state from before. */
  async undo(record: (warnings: string[]) => void): Promise<void> {
    const restore: Handovers = new Map();
    await swap(this.runtime, this.#good.root, {
      restore,
      between: ({ handovers, removed }) => {
        // A module that crashed has no current state to carry on with.
        for (const { name, codeHash } of belongings.workersOf(this.#good.root).values()) {
          const hasCrashed = codeHash && handovers.has(name) && !handovers.get(name);
          if (hasCrashed) restore.set(name, this.#trial?.handovers.get(name));
        }
        for (const [name, handover] of belongings.undoTrial(this.#store, this.ledger))
          restore.set(name, handover);
        this.#trial = undefined;
        record(belongings.undelivered(this.#store, removed));
      },
    });
  }

  /** Frees the disk of revisions that can no longer be returned to. Call it once the ledger is committed. */
  sweep(): Promise<void> {
    const ids = this.ledger.standing.kept.map(({ id }) => id);
    return this.#inTurn(() => this.#site.archive.sweep(ids, this.#good.paths));
  }

  /** A check unpacks files, and a dry run may come at any time. */
  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(work);
    this.#turn = result.then(
      () => {},
      () => {},
    );
    return result;
  }

  #candidate(loaded: Loaded): Candidate {
    return { ...loaded, changes: changesBetween(this.running.root, loaded.root), warnings: [] };
  }

  async #prepareFile(): Promise<Candidate> {
    const tree = await loadTree(this.tree.file);
    const { bytes, mark, locate } = revisionOfTree(tree);
    const { file } = this.ledger.standing;
    if (this.#good.source !== "file" && file?.hash === mark.hash && file.id === mark.id) {
      throw new ReadpointError(
        "conflict",
        `${tree.file} was not edited, so revision ${this.#good.id} runs on.`,
      );
    }
    const candidate = await this.check(bytes, "file").catch((error) => {
      throw error instanceof TreeError ? new TreeError(error.problems.map(locate)) : error;
    });
    await this.#site.archive.save(bytes);
    const warnings = sectionsChanged(this.tree, tree).map(
      (section) => `The section ${quote(section)} has changed, and takes a restart to apply.`,
    );
    return { ...candidate, warnings, file: mark };
  }

  async #prepareReturn(): Promise<Candidate> {
    const [, earlier] = this.ledger.standing.kept;
    if (!earlier) throw new ReadpointError("not-found", `No revision was kept before ${this.#good.id}.`);
    const candidate = await this.check(await this.#site.archive.load(earlier.id), earlier.source);
    return { ...candidate, isReturn: true };
  }
}
