// Walks up and down from an item. Each item is visited once, so a loop in the events ends the walk.

import { isoTime } from "../../../../drivers/clock.ts";
import type { Sql } from "../../store/sql.ts";
import { keyOf } from "../names.ts";
import {
  type Containment,
  type ContainmentLink,
  type ContainmentNode,
  type ContainmentTree,
  DEEPEST,
} from "./model.ts";
import { linksAbove, linksBelow, type Stay } from "./stays.ts";
import { mapEvents, NOW } from "./timeline.ts";

export interface Walk {
  /** A URI. */
  item: string;
  toward: "parent" | "child";
  recursive: boolean;
  at?: number;
  limit: number;
}

export async function walkFrom(
  sql: Sql,
  { item, toward, recursive, at = NOW, limit }: Walk,
): Promise<Containment> {
  const found: (Stay & { depth: number })[] = [];
  const seen = new Set([keyOf(item)]);
  const bounds = { truncated: false, loop: false };
  let level = [...seen];
  for (let depth = 1; level.length > 0 && !bounds.truncated && (recursive || depth === 1); depth++) {
    const room = depth > DEEPEST ? 0 : limit - found.length;
    const stays = await (toward === "parent" ? linksAbove(sql, level, at) : linksBelow(sql, level, at, room));
    const fresh = stays.filter((stay) => !seen.has(stay[toward]));
    bounds.loop ||= fresh.length < stays.length;
    bounds.truncated = fresh.length > room;
    level = [];
    for (const stay of fresh.slice(0, room)) {
      found.push({ ...stay, depth });
      level.push(stay[toward]);
      seen.add(stay[toward]);
    }
  }
  return { links: await spelt(sql, found), ...bounds };
}

/** Names each link as the event that made it does. */
async function spelt(sql: Sql, stays: (Stay & { depth: number })[]): Promise<ContainmentLink[]> {
  const uris = new Map<string, string>();
  const events = [...new Set(stays.map(({ seq }) => seq))].map((seq) => ({ seq }));
  await mapEvents(sql, events, ({ seq, event: { parentID = "", childEPCs = [] } }) => {
    for (const uri of [parentID, ...childEPCs]) uris.set(`${seq} ${keyOf(uri)}`, uri);
  });
  return stays.map(({ seq, child, parent, since, depth }) => ({
    item: uris.get(`${seq} ${child}`) ?? child,
    parent: uris.get(`${seq} ${parent}`) ?? parent,
    since: isoTime(since),
    depth,
  }));
}

/** `links` come level by level. */
export function treeOf(root: string, { links, ...bounds }: Containment): ContainmentTree {
  const tree: ContainmentNode = { item: root, children: [] };
  const nodes = new Map([[keyOf(root), tree]]);
  for (const { item, parent, since } of links) {
    const node = { item, since, children: [] };
    nodes.get(keyOf(parent))?.children.push(node);
    nodes.set(keyOf(item), node);
  }
  return { tree, ...bounds };
}
