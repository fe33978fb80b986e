// One subscriber's way through the events, whatever carries them.
import type { Cancel } from "../../../drivers/clock.ts";
import type { Host } from "../../kit/host.ts";
import { parseQuery } from "../api/query.ts";
import { queryDocument } from "../api/results.ts";
import { translated } from "../api/translation.ts";
import { repositoryOf } from "../store/calls.ts";
import type { Controls, NamedQuery, Progress } from "../store/queries.ts";

export interface Failure {
  reason: string;
  retryAfter?: number | undefined;
  /** The receiver asks for fewer events at a time. */
  tooLarge?: boolean;
}

export interface Subscriber {
  host: Host;
  id: string;
  to: NamedQuery;
  controls: Controls;
  /** Where it stands at the start. */
  progress: Progress;
  /** How long a document may take to be taken, in milliseconds. */
  timeout: number;
  onStored(listener: () => void): Cancel;
  /** Resolves to nothing once the document is taken. */
  send(document: string, signal: AbortSignal): Promise<Failure | undefined>;
  save(progress: Progress, notified: boolean): Promise<void>;
  failed(reason: string): void;
}

export interface Page {
  document: string;
  events: number;
  /** The cursor once this page is taken. */
  seq: number;
  /** The last event of the run. */
  through: number;
}

/** The next matches after `seq`. A run that has no end yet gets the latest event as its end. */
export async function readPage(
  { host, id, to, controls: { initialRecordTime, formats } }: Subscriber,
  { seq, through, limit }: { seq: number; through: number | undefined; limit: number },
): Promise<Page> {
  const repository = repositoryOf(host);
  const last = through ?? Math.max(await repository.latestSeq(undefined), seq);
  const query = parseQuery(to.query, new Map(to.namespaces));
  if (initialRecordTime !== undefined)
    query.where.push({ text: "record_time >= ?", values: [initialRecordTime] });
  const page =
    last > seq ? await repository.findEvents({ ...query, after: seq, through: last, limit }) : { events: [] };
  const events = await translated({ req: { header: (name) => formats[name] } }, repository, page.events);
  const document = queryDocument(
    { ...page, events },
    { now: host.clock.wall(), queryName: to.name, subscriptionID: id },
  );
  return {
    document: JSON.stringify(document),
    events: page.events.length,
    seq: page.next ?? last,
    through: last,
  };
}
