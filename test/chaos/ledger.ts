// What the shims sent and what was done to the system, for the judge.
import { item } from "../support/services.ts";

/** The system's monotonic clock, which the gateway's ticks use too. */
export const now = () => Number(process.hrtime.bigint()) / 1e6;

const PREFIX = Buffer.from(item(0).hex, "hex").subarray(0, 8);
const EPC_BYTES = 12;

export const serialOf = (id) => Number(id.split(".").at(-1));

export class Ledger {
  /** Counts the shims' bursts: a clock that stands still whenever this process does. */
  round = 0;
  /** By serial: `{reader, round, at}`, and `handed: {connection, round, at}` once it is in the gateway's socket. */
  tags = [];
  /** `{reader, kind, from, to}`, in rounds: from a fault until the reader is reading again. */
  outages = [];
  /** `{at, signal, diskFullSince}` for each end of the gateway's process. */
  deaths = [];
  /** The serials that were found in the outbox after a death. */
  committed = new Set();
  /** When the gateway's 10 ms timer fired, in order. */
  ticks = [];
  /** `{offset, from}`: how far the gateway's clock was off, from which true time on. */
  clocks = [];

  /** Each tag is new and is sent only once, so no later read can make up for a lost one. */
  next(reader, count) {
    const entry = () => ({ reader, round: this.round, at: now(), handed: undefined });
    return Array.from({ length: count }, () => item(this.tags.push(entry()) - 1).hex);
  }

  /** Returns the function that ends it. */
  beginOutage(reader, kind) {
    const outage = { reader, kind, at: now(), from: this.round, to: Number.POSITIVE_INFINITY };
    this.outages.push(outage);
    return () => {
      outage.to = this.round;
    };
  }

  /** Listens to one LLRP connection. It finds the tags with no help from the product's decoder. */
  watchConnection() {
    const connection = { firstRound: this.round, lastRound: this.round };
    let rest = Buffer.alloc(0);
    return (bytes) => {
      connection.lastRound = this.round;
      rest = Buffer.concat([rest, bytes]);
      while (rest.length >= 6 && rest.length >= rest.readUInt32BE(2)) {
        const frame = rest.subarray(0, rest.readUInt32BE(2));
        rest = rest.subarray(frame.length);
        const epc = frame.indexOf(PREFIX);
        if (epc < 0) continue;
        const tag = this.tags[frame.readUInt32BE(epc + EPC_BYTES - 4)];
        tag.handed = { connection, round: this.round, at: now() };
      }
    };
  }
}
