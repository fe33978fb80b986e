// The values that events have used, for the top-level resources to list.
import type { Clock } from "../../../../drivers/clock.ts";
import { termOf } from "../../../epcis/vocabulary.ts";
import { identityOf, indexable } from "../../events/identity.ts";
import type { EpcisEvent } from "../../events/schema.ts";
import { definePart, type StoredEvent } from "../part.ts";
import { insertMissing, type Sql } from "../sql.ts";
import { among } from "./conditions.ts";
import { Pace } from "./pace.ts";
import { storedEvents } from "./read.ts";
import { EPC_ROLES } from "./rows.ts";

export type TermKind = "eventType" | "bizStep" | "disposition" | "readPoint" | "bizLocation" | "epc";

export interface TermQuery {
  kind: TermKind;
  /** The `next` of the page before; empty for the first page. */
  after: string;
  limit: number;
}

export interface TermPage {
  members: string[];
  next?: string;
}

const AT_ONCE = 256;

export const terms = definePart({
  tables: ({ bytewiseText, indexOnly }) => `
    -- Each value once, in the first spelling seen. The kind "company" has the company prefixes of URNs.
    CREATE TABLE terms (
      kind TEXT NOT NULL,
      id ${bytewiseText} NOT NULL,
      spelling TEXT NOT NULL,
      PRIMARY KEY (kind, id)
    ) ${indexOnly};`,

  derive: (sql, events) => insertMissing(sql, "terms", termRows(events)),

  methods: ({ database, clock }) => ({
    listTerms: (query: TermQuery) =>
      query.kind === "epc" ? listEpcs(database, clock, query) : listTerms(database, query),

    /** Those of the company prefixes that some stored URN has. */
    async knownCompanies(prefixes: string[]): Promise<string[]> {
      const known: string[] = [];
      for (let start = 0; start < prefixes.length; start += AT_ONCE) {
        const { text, values } = among("id", prefixes.slice(start, start + AT_ONCE));
        const statement = `SELECT id FROM terms WHERE kind = 'company' AND ${text}`;
        for (const { id } of await database.query<{ id: string }>(statement, values)) known.push(id);
      }
      return known;
    },
  }),
});

const COMPANY = /^urn:epc:(?:id|idpat|class):(?!gid:|usdod:|adi:)[a-z]+:(\d{6,12})\./;

function termRows(events: readonly StoredEvent[]) {
  const rows = new Map<string, { kind: string; id: string; spelling: string }>();
  function add(kind: TermKind | "company", value: string | undefined): void {
    if (value === undefined || rows.has(`${kind} ${value}`)) return;
    const isPlace = kind === "readPoint" || kind === "bizLocation";
    const spelling = isPlace ? value : termOf(value);
    rows.set(`${kind} ${value}`, {
      kind,
      id: isPlace ? identityOf(value).key : indexable(spelling),
      spelling,
    });
  }
  for (const { event } of events) {
    add("eventType", event.type);
    add("bizStep", event.bizStep);
    add("disposition", event.disposition);
    add("readPoint", event.readPoint?.id);
    add("bizLocation", event.bizLocation?.id);
    for (const uri of [...epcsOf(event), ...classesOf(event), event.readPoint?.id, event.bizLocation?.id]) {
      add("company", COMPANY.exec(uri ?? "")?.[1]);
    }
  }
  return [...rows.values()];
}

function epcsOf({ epcList, childEPCs, parentID, inputEPCList, outputEPCList }: EpcisEvent): string[] {
  return [epcList, childEPCs, parentID, inputEPCList, outputEPCList].flatMap((uris) => uris ?? []);
}

function classesOf(event: EpcisEvent): string[] {
  const lists = [
    event.quantityList,
    event.childQuantityList,
    event.inputQuantityList,
    event.outputQuantityList,
  ];
  return lists.flatMap((list) => list?.map(({ epcClass }) => epcClass) ?? []);
}

async function listTerms(sql: Sql, { kind, after, limit }: TermQuery): Promise<TermPage> {
  const rows = await sql.query<{ id: string; spelling: string }>(
    "SELECT id, spelling FROM terms WHERE kind = ? AND id > ? ORDER BY id LIMIT ?",
    [kind, after, limit + 1],
  );
  return {
    members: rows.slice(0, limit).map(({ spelling }) => spelling),
    next: rows[limit] && rows[limit - 1]?.id,
  };
}

/** EPCs are too many to keep twice, so this steps through their index and reads each spelling from an event. */
async function listEpcs(sql: Sql, clock: Clock, { after, limit }: TermQuery): Promise<TermPage> {
  const pace = new Pace(clock);
  const roles = among("role", EPC_ROLES);
  const members: string[] = [];
  let read = { seq: 0, spellings: new Map<string, string>() };
  for (let at = after; ; await pace.giveWay()) {
    const [row] = await sql.query<{ identity: string; seq: number | null }>(
      `SELECT identity, (SELECT seq FROM identifiers WHERE identity = found.identity AND ${roles.text} LIMIT 1) AS seq
       FROM identifiers AS found WHERE identity > ? ORDER BY identity LIMIT 1`,
      [...roles.values, at],
    );
    if (!row) return { members };
    if (row.seq !== null) {
      if (members.length === limit) return { members, next: at };
      if (row.seq !== read.seq) read = { seq: row.seq, spellings: await spellingsIn(sql, row.seq) };
      members.push(read.spellings.get(row.identity) ?? row.identity);
    }
    at = row.identity;
    if (pace.overdue) return { members, next: at };
  }
}

async function spellingsIn(sql: Sql, seq: number): Promise<Map<string, string>> {
  const found = await storedEvents(sql, among("seq", [seq]));
  const uris = [...found.values()].flatMap(({ event }) => epcsOf(event));
  return new Map(uris.map((uri) => [identityOf(uri).key, uri]));
}
