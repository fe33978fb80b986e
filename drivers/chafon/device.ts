import { ReadpointError } from "../errors.ts";
import type { Sighting } from "../reader.ts";
import type { Exchange, Question } from "../uhf/exchange.ts";
import { frame, type Reply } from "./frames.ts";
import { BROADCAST, Command, type Dialect, explain, Status } from "./protocol.ts";
import { inventory, type Request } from "./requests.ts";
import { tagsOf } from "./tags.ts";

/** A round cannot be interrupted, so this is also how long a stop or a tag command may have to wait. */
export const LONGEST_SCAN_MS = 2000;
const ANSWER_MS = LONGEST_SCAN_MS + 1500;

export function question(address: number, request: Request, withinMs = ANSWER_MS): Question<Reply> {
  const answeredBy = (reply: Reply): boolean =>
    (address === BROADCAST || reply.address === address) &&
    (reply.command === request[0] || (reply.command === Command.None && reply.status !== Status.Ok));
  return { request: frame(address, request), withinMs, answeredBy };
}

export function refusal(what: string, status: number): ReadpointError {
  return new ReadpointError("device", `The Chafon reader refused to ${what}: ${explain(status)}.`);
}

/** A reader whose address and dialect are known. */
export class Device {
  readonly exchange: Exchange<Reply>;
  readonly dialect: Dialect;
  readonly #address: number;

  constructor(exchange: Exchange<Reply>, address: number, dialect: Dialect) {
    this.exchange = exchange;
    this.#address = address;
    this.dialect = dialect;
  }

  ask(what: string, request: Request): Promise<Reply> {
    return this.exchange.ask(what, question(this.#address, request));
  }

  /** The data of the answer to a command that must succeed. */
  async command(what: string, request: Request): Promise<Buffer> {
    const { status, data } = await this.ask(what, request);
    // A setting that was not saved holds until the power goes.
    if (status !== Status.Ok && status !== Status.NotSaved) throw refusal(what, status);
    return data;
  }

  /** One inventory. `found` gets each frame's tags, or nothing if they are unreadable. Gives the last status. */
  async round(session: number | undefined, found: (tags?: Sighting[]) => void): Promise<number | undefined> {
    const asked = question(this.#address, inventory(this.dialect, session));
    const answeredBy = (reply: Reply): boolean => {
      if (!asked.answeredBy(reply)) return false;
      found(tagsOf(reply, this.dialect));
      return reply.status !== Status.More && reply.status !== Status.Statistics;
    };
    return (await this.exchange.attempt({ ...asked, answeredBy }))?.status;
  }
}

export function endedWell(status: number): boolean {
  return status <= Status.MemoryFull || status === Status.NoTag;
}
