import { quote, ReadpointError } from "../../../../drivers/errors.ts";
import { joined, type Sql } from "../../store/sql.ts";
import { keyOf } from "../names.ts";
import { walkFrom } from "./containment.ts";
import { DEEPEST, type Whereabouts } from "./model.ts";
import { staysOf } from "./stays.ts";
import { happeningOf, inOrder, latest, type Moment, mapEvents, NOW, namesItem } from "./timeline.ts";

interface Placing extends Moment {
  /** The key of what the event names. */
  subject: string;
}

const MOST_CONTAINERS_ASKED = 256;

export async function locate(
  sql: Sql,
  { item, at = NOW }: { item: string; at?: number },
): Promise<Whereabouts> {
  const key = keyOf(item);
  const last = await latest(sql, joined("AND", [namesItem(key), between(-NOW, at)]), 1);
  const [lastEvent] = await mapEvents(sql, last, happeningOf);
  if (!lastEvent) {
    const when = at === NOW ? "" : " by that time";
    throw new ReadpointError("not-found", `No event names ${quote(item)}${when}. Check the identifier.`);
  }
  const placing = await lastPlacing(sql, key, at);
  const [place] = await mapEvents(sql, placing ? [placing] : [], (stored) => {
    const {
      parentID = [],
      epcList = [],
      childEPCs = [],
      inputEPCList = [],
      outputEPCList = [],
    } = stored.event;
    const named = [parentID, epcList, childEPCs, inputEPCList, outputEPCList].flat();
    const via = placing?.subject === key ? undefined : named.find((uri) => keyOf(uri) === placing?.subject);
    return { ...happeningOf(stored), via };
  });
  const { links } = await walkFrom(sql, { item, toward: "parent", recursive: true, at, limit: DEEPEST });
  return { item, lastEvent, place, inside: links.map(({ parent }) => parent) };
}

function between(from: number, until: number) {
  return { text: "e.event_time BETWEEN ? AND ?", values: [from, until] };
}

/** An item goes wherever its containers go while it is in them, and stays there when it is taken out. */
async function lastPlacing(sql: Sql, key: string, at: number): Promise<Placing | undefined> {
  const placed = { text: "e.read_point IS NOT NULL OR e.biz_location IS NOT NULL", values: [] };
  let best: Placing | undefined;
  let asked = 0;

  async function search(subject: string, from: number, until: number, path: string[]): Promise<void> {
    if (path.includes(subject) || ++asked > MOST_CONTAINERS_ASKED) return;
    const [own] = await latest(sql, joined("AND", [namesItem(subject), placed, between(from, until)]), 1);
    if (own && (!best || inOrder(own, best) > 0)) best = { ...own, subject };
    for (const stay of (await staysOf(sql, [subject], until)).reverse()) {
      if (stay.until < Math.max(from, best?.event_time ?? from)) break;
      await search(stay.parent, Math.max(from, stay.since), Math.min(until, stay.until), [...path, subject]);
    }
  }
  await search(key, -NOW, at, []);
  return best;
}
