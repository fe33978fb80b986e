// Which item was in which, replayed from the AggregationEvents that name it.
import type { Sql } from "../../store/sql.ts";
import { forKeys } from "../rows.ts";
import { inOrder, MOMENT, type Moment, NAMING, NOW, STANDING } from "./timeline.ts";

/** A span of time that one item spent directly in another, by their keys. */
export interface Stay {
  child: string;
  parent: string;
  /** The event that began it. */
  seq: number;
  since: number;
  /** `NOW` while it lasts. */
  until: number;
}

interface Step extends Moment {
  /** Absent from an event that empties its parent. */
  child?: string;
  parent: string | null;
}

const AGGREGATION = `e.type = 'AggregationEvent' AND e.event_time <= ? AND ${STANDING}`;
const ownRows = (roles: string) => `FROM identifiers o WHERE o.seq = e.seq AND o.role IN (${roles})`;

/** The events that took everything out of these parents. */
function emptyings(sql: Sql, parents: Iterable<string>, at: number): Promise<Step[]> {
  const statement = (list: string) => `
    SELECT ${MOMENT}, i.identity AS parent FROM ${NAMING} AND ${AGGREGATION} AND e.action = 'DELETE'
    AND i.role = 'parent' AND i.identity IN ${list} AND NOT EXISTS (SELECT 1 ${ownRows("'child', 'childClass'")})`;
  return forKeys<Step>(sql, statement, [at], parents);
}

/** Every stay of these items up to a time. Those of one item are in order. */
export async function staysOf(sql: Sql, children: Iterable<string>, at: number): Promise<Stay[]> {
  const steps = await forKeys<Step>(
    sql,
    (list) => `SELECT ${MOMENT}, i.identity AS child FROM ${NAMING} AND ${AGGREGATION}
      AND i.role = 'child' AND i.identity IN ${list}`,
    [at],
    children,
  );
  // Asked once for each event, not for each of its children.
  const named = await forKeys<{ seq: number; parent: string | null }>(
    sql,
    (list) =>
      `SELECT seq, (SELECT o.identity ${ownRows("'parent'")}) AS parent FROM events e WHERE seq IN ${list}`,
    [],
    steps.map(({ seq }) => seq),
  );
  const parents = new Map(named.map(({ seq, parent }) => [seq, parent]));
  const emptied = await emptyings(
    sql,
    named.flatMap(({ parent }) => parent ?? []),
    at,
  );
  const placed = steps.map((step) => ({ ...step, parent: parents.get(step.seq) ?? null }));
  return replay(emptied.concat(placed).sort(inOrder));
}

function replay(steps: Step[]): Stay[] {
  const stays: Stay[] = [];
  const open = new Map<string, Stay>();
  const begunIn = new Map<string | null, Stay[]>();
  const end = (stay: Stay | undefined, time: number) => {
    if (stay?.until !== NOW) return;
    stay.until = time;
    open.delete(stay.child);
  };

  for (const { child, parent, action, seq, event_time: time } of steps) {
    if (child === undefined) {
      for (const stay of begunIn.get(parent)?.splice(0) ?? []) end(stay, time);
      continue;
    }
    const current = open.get(child);
    if (action === "DELETE") {
      if (parent === null || parent === current?.parent) end(current, time);
    } else if (parent !== null && parent !== child && parent !== current?.parent) {
      end(current, time);
      const stay = { child, parent, seq, since: time, until: NOW };
      stays.push(stay);
      open.set(child, stay);
      if (!begunIn.get(parent)?.push(stay)) begunIn.set(parent, [stay]);
    }
  }
  return stays;
}

/** The stays that these items are in at a time. */
export async function linksAbove(sql: Sql, children: Iterable<string>, at: number): Promise<Stay[]> {
  return (await staysOf(sql, children, at)).filter(({ until }) => until === NOW);
}

const CANDIDATES_AT_ONCE = 1024;

/** The stays in these parents at a time. It stops looking once it has more than `enough`. */
export async function linksBelow(sql: Sql, parents: string[], at: number, enough: number): Promise<Stay[]> {
  const emptiedAt = new Map<string | null, number>();
  for (const step of (await emptyings(sql, parents, at)).sort(inOrder)) {
    emptiedAt.set(step.parent, step.event_time);
  }
  const packings = await forKeys<Step>(
    sql,
    (
      list,
    ) => `SELECT ${MOMENT}, i.identity AS parent FROM ${NAMING} AND ${AGGREGATION} AND e.action <> 'DELETE'
      AND i.role = 'parent' AND i.identity IN ${list}`,
    [at],
    parents,
  );
  // What went in before a parent was last emptied needs no look, which keeps a returnable crate quick.
  const recent = packings.filter(({ parent, event_time }) => event_time >= (emptiedAt.get(parent) ?? -NOW));
  const named = await forKeys<{ identity: string }>(
    sql,
    (list) => `SELECT DISTINCT identity FROM identifiers WHERE seq IN ${list} AND role = 'child'`,
    [],
    recent.map(({ seq }) => seq),
  );

  const wanted = new Set(parents);
  const candidates = [...new Set(named.map(({ identity }) => identity))].sort();
  const links: Stay[] = [];
  for (let start = 0; start < candidates.length && links.length <= enough; start += CANDIDATES_AT_ONCE) {
    const found = await linksAbove(sql, candidates.slice(start, start + CANDIDATES_AT_ONCE), at);
    links.push(...found.filter(({ parent }) => wanted.has(parent)));
  }
  return links.sort((a, b) => (a.child < b.child ? -1 : 1));
}
