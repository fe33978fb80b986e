import type { Host } from "../../kit/host.ts";

/** Where the reads of some logical readers come from. */
export interface Sources {
  /** Names of actors and groups, as in a `from`. */
  from: string[];
  /** Those of them that smooth, and so know of tags that have not been read again. */
  smoothers: string[];
  /** Names that the tree no longer has. */
  missing: string[];
}

export interface TreeReader {
  /** The actor's type, or nothing for a group. */
  type?: string;
  members: string[];
}

/** Every reader, and every group that has one, as they are now. */
export function treeReaders(host: Host): Map<string, TreeReader> {
  const found = new Map<string, TreeReader>();
  for (const { name, type, kind, groups } of host.actors()) {
    if (kind !== "reader") continue;
    found.set(name, { type, members: [] });
    for (const group of groups) found.set(group, { members: [...(found.get(group)?.members ?? []), name] });
  }
  return found;
}
