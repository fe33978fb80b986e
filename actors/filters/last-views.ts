import type { Read, ViewEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import type { Table } from "../kit/storage.ts";
import { type Grouping, keyOf } from "./keys.ts";

interface Row {
  format: 1;
  source: string;
  by: Grouping;
  read: Read;
}

interface LastView {
  by: Grouping;
  /** Counts this source's views. A tag that the latest did not mark has left. */
  serial: number;
  tags: Map<string, { read: Read; serial: number }>;
}

/** The latest view from each source, in memory and on disk. Only arrivals and departures are written. */
export class LastViews {
  readonly #views = new Map<string, LastView>();
  readonly #rows: Table<Row>;
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
    this.#rows = host.table("views");
    for (const [, { source, by, read }] of this.#rows.entries()) {
      this.#viewOf(source, by).tags.set(keyOf(read, by), { read, serial: 0 });
    }
  }

  /** Takes a view in place of its source's last, and returns the difference. */
  replace({ source, reads, by: grouping }: ViewEvent): { arrived: Read[]; departed: Read[] } {
    const by = grouping ?? "tag";
    if (!this.#views.has(source)) this.#forgetRemovedSources(source);
    if (this.#viewOf(source, by).by !== by) this.#regroup(source, by);
    const view = this.#viewOf(source, by);
    const serial = ++view.serial;

    const arrived: Read[] = [];
    let listed = 0;
    for (const read of reads) {
      const known = view.tags.get(keyOf(read, by));
      if (known?.serial !== serial) listed++;
      if (known) {
        known.read = read;
        known.serial = serial;
      } else {
        this.#add(source, view, read);
        arrived.push(read);
      }
    }

    const departed: Read[] = [];
    for (const [key, tag] of view.tags) {
      if (view.tags.size === listed) break;
      if (tag.serial === serial) continue;
      view.tags.delete(key);
      this.#rows.delete(rowKey(source, key));
      departed.push(tag.read);
    }
    return { arrived, departed };
  }

  #viewOf(source: string, by: Grouping): LastView {
    const view = this.#views.get(source) ?? { by, serial: 0, tags: new Map() };
    this.#views.set(source, view);
    return view;
  }

  #add(source: string, { by, serial, tags }: LastView, read: Read): void {
    const key = keyOf(read, by);
    tags.set(key, { read, serial });
    this.#rows.set(rowKey(source, key), { format: 1, source, by, read });
  }

  #forget(source: string): Read[] {
    const tags = [...(this.#views.get(source)?.tags ?? [])];
    this.#views.delete(source);
    for (const [key] of tags) this.#rows.delete(rowKey(source, key));
    return tags.map(([, { read }]) => read);
  }

  /** A source that changes its `by` has not lost its tags. */
  #regroup(source: string, by: Grouping): void {
    for (const read of this.#forget(source)) this.#add(source, this.#viewOf(source, by), read);
  }

  /** Keeps renamed sources from piling up. A source that the tree does not list says nothing about it. */
  #forgetRemovedSources(newcomer: string): void {
    const names = new Set(this.#host.actors().map(({ name }) => name));
    if (!names.has(newcomer)) return;
    for (const source of this.#views.keys()) {
      if (!names.has(source)) this.#forget(source);
    }
  }
}

function rowKey(source: string, key: string): string {
  return `${source} ${key}`;
}
