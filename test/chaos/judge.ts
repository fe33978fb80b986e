// Compares the hub's events with the ledger. docs/guarantees.md gives these rules in words.
import { item } from "../support/services.ts";
import { serialOf } from "./ledger.ts";

/** The promised 100 ms, in ticks of the gateway's own 10 ms timer. */
const WINDOW_TICKS = 10;
/** socat stands between the ledger and the pty, so the moment at which a line arrives is not known. */
const SERIAL_TICKS = 50;
/** The bursts that can be in a socket when it ends. */
const ROUNDS_IN_FLIGHT = 3;
/** The probe looks for a step every 100 ms, if its process can run. */
const STEP_NOTICED_MS = 5000;

function countUpTo(sorted, value) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Returns a function that tells why a tag may be missing, or undefined if nothing excuses it. */
function excuses(ledger, isStored) {
  const ticksBetween = (from, to) => countUpTo(ledger.ticks, to) - countUpTo(ledger.ticks, from);
  const lastStored = new Map();
  for (const [serial, { handed }] of ledger.tags.entries()) {
    if (handed && isStored(serial)) lastStored.set(handed.connection, serial);
  }
  const outagesAt = (reader, round) =>
    ledger.outages.filter(
      (outage) => outage.reader === reader && round >= outage.from - ROUNDS_IN_FLIGHT && round <= outage.to,
    );

  function byDeath(at, allowedTicks) {
    const death = ledger.deaths.find((each) => each.at >= at);
    if (death?.signal === "SIGKILL" && ticksBetween(at, death.at) <= allowedTicks) return "commitWindow";
    if (death?.diskFullSince && ticksBetween(at, death.diskFullSince) <= allowedTicks) return "fullDisk";
  }

  function onTcp(serial, { reader, round, handed }) {
    if (!handed) return outagesAt(reader, round).length > 0 ? "deadLink" : undefined;
    // A death or a cut takes the end of a connection's tags, never some from its middle.
    if (lastStored.get(handed.connection) > serial) return undefined;
    const wasLast = handed.round >= handed.connection.lastRound - ROUNDS_IN_FLIGHT;
    // A gateway that cannot run for 15 s gives up a connection just as the reader starts on it.
    const { firstRound, lastRound } = handed.connection;
    const linkFailed = outagesAt(reader, handed.round).some(
      ({ kind, from, to }) => kind === "link" || (firstRound > from && lastRound < to),
    );
    return byDeath(handed.at, WINDOW_TICKS) ?? (wasLast && linkFailed ? "inFlight" : undefined);
  }

  function onSerial({ reader, round, at }) {
    const outages = ledger.outages.filter((outage) => outage.reader === reader && round <= outage.to);
    if (outages.some((outage) => at >= outage.at)) return "deadLink";
    const wasOnWire = outages.some((outage) => ticksBetween(at, outage.at) <= SERIAL_TICKS);
    return byDeath(at, SERIAL_TICKS) ?? (wasOnWire ? "inFlight" : undefined);
  }

  return (serial, tag) => (tag.reader === "desk" ? onSerial(tag) : onTcp(serial, tag));
}

/** A gateway with no time service believes its latest date, so it may pass that on. It must never make one up. */
function verdictOnTime({ clocks }, event) {
  if (event["readpoint:clock"] === "unsure") return "markedUnsure";
  const time = Date.parse(event.eventTime);
  const shown = clocks.find(({ offset, from }, index) => {
    const to = clocks[index + 1]?.from ?? Date.now();
    return time - offset >= from && time - offset <= to + STEP_NOTICED_MS;
  });
  if (!shown) return "inventedTime";
  return shown.offset === 0 ? "rightTime" : "timeOfWrongClock";
}

export function tallyTimes(ledger, events) {
  const tally = { rightTime: 0, markedUnsure: 0, timeOfWrongClock: 0, inventedTime: 0 };
  for (const event of events) tally[verdictOnTime(ledger, event)]++;
  return tally;
}

/** `outbox` has the gateway's totals on disk: it numbers the events that it commits without a gap. */
export function judge(ledger, events, outbox) {
  const problems = [];
  function complain(what, list) {
    if (list.length > 0) problems.push(`${list.length} ${what}, such as ${list.slice(0, 5).join("; ")}`);
  }

  const times = new Map();
  for (const id of events.flatMap(({ epcList }) => epcList)) times.set(id, (times.get(id) ?? 0) + 1);
  const isStored = (serial) => times.has(item(serial).id);
  const ids = [...times.keys()];
  const wasSent = (id) => ledger.tags[serialOf(id)] && item(serialOf(id)).id === id;
  const [repeated, invented] = [ids.filter((id) => times.get(id) > 1), ids.filter((id) => !wasSent(id))];
  const forgotten = [...ledger.committed].filter((serial) => !isStored(serial));
  complain("tags are in the hub more than once", repeated);
  complain("tags are in the hub and were never sent", invented);
  complain("tags were committed and are not in the hub", forgotten);
  const misdated = events.filter((event) => verdictOnTime(ledger, event) === "inventedTime");
  complain(
    "events have a time that the gateway's clock never showed",
    misdated.map(({ eventTime }) => eventTime),
  );

  const due = outbox.lastSeq - outbox.dropped - outbox.setAside;
  if (events.length !== due)
    problems.push(`${due} events were committed, and the hub holds ${events.length}`);

  const tally = { stored: 0, deadLink: 0, inFlight: 0, commitWindow: 0, fullDisk: 0, unexplained: 0 };
  const excuse = excuses(ledger, isStored);
  const unexplained = [];
  let oldestInWindowMs = 0;
  for (const [serial, tag] of ledger.tags.entries()) {
    const fate = isStored(serial) ? "stored" : (excuse(serial, tag) ?? "unexplained");
    tally[fate]++;
    if (fate === "unexplained") unexplained.push(`${serial} ${JSON.stringify(tag)}`);
    if (fate !== "commitWindow" || !tag.handed) continue;
    const death = ledger.deaths.find(({ at }) => at >= tag.handed.at);
    oldestInWindowMs = Math.max(oldestInWindowMs, Math.round(death.signalledAt - tag.handed.at));
  }
  complain("tags are missing for no reason", unexplained);
  return { problems, tally, oldestInWindowMs };
}
