import type { Cancel } from "../clock.ts";
import { ReadpointError } from "../errors.ts";
import type { SessionContext } from "../reader.ts";
import { frame, type Outgoing } from "./encode.ts";
import { Fields, Malformed } from "./fields.ts";
import { Message, nameOf, Parameter, replyTypeOf, Status } from "./protocol.ts";

export const REPLY_MS = 10_000;
/** How often a reply gets more time because reports are still coming in ahead of it. */
const MOST_EXTENSIONS = 5;

/** The reader understood a request, and said no. */
export class Refused extends ReadpointError {
  constructor(message: string) {
    super("device", message);
  }
}

/** Waits for the reply, and returns a refusal instead of throwing it. */
export async function tolerate(reply: Promise<unknown>): Promise<Refused | undefined> {
  try {
    await reply;
    return undefined;
  } catch (error) {
    if (error instanceof Refused) return error;
    throw error;
  }
}

interface Pending {
  request: number;
  resolve(reply: Fields): void;
  reject(reason: unknown): void;
  cancelTimer?: Cancel;
}

/** Pairs requests with their replies. Every request is settled: by a reply, an error, time or the link's end. */
export class Exchange {
  /** Goes up with each tag report. */
  reports = 0;
  readonly #context: SessionContext;
  readonly #pending = new Map<number, Pending>();
  #lastId = 0;
  #ended: { reason: unknown } | undefined;

  constructor(context: SessionContext) {
    this.#context = context;
  }

  get isWaiting(): boolean {
    return this.#pending.size > 0;
  }

  /** Sends a message that has no reply. */
  tell(message: Outgoing, id = this.#nextId()): void {
    if (!this.#ended) this.#context.link.write(frame(message, id));
  }

  ask(request: Outgoing): Promise<Fields> {
    if (this.#ended) return Promise.reject(this.#ended.reason);
    return new Promise((resolve, reject) => {
      const id = this.#nextId();
      const pending = { request: request.type, resolve, reject };
      this.#pending.set(id, pending);
      this.#wait(id, pending, MOST_EXTENSIONS);
      this.tell(request, id);
    });
  }

  /** Takes any message that may be a reply. Unasked ones carry arbitrary ids, so the type must fit too. */
  receive(type: number, id: number, body: Buffer): void {
    const isError = type === Message.ERROR_MESSAGE;
    // An error without an id can only be about the oldest request.
    const [key = id] = isError && id === 0 ? this.#pending.keys() : [];
    const pending = this.#pending.get(key);
    if (!pending && isError) {
      this.#context.sink.notice("reader-error", { message: complaintIn(new Fields(type, body)) ?? "" });
    }
    if (!pending || !(isError || type === replyTypeOf(pending.request))) return;

    this.#forget(key);
    const name = nameOf(Message, pending.request);
    const reply = new Fields(type, body);
    try {
      const complaint = complaintIn(reply) ?? (isError ? "no reason given" : undefined);
      if (complaint === undefined) pending.resolve(reply);
      else pending.reject(new Refused(`The reader refused ${name}: ${complaint}.`));
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      pending.reject(new Malformed(`The reader's answer to ${name} is damaged: ${error.message}.`));
    }
  }

  end(reason: unknown): void {
    this.#ended ??= { reason };
    for (const id of this.#pending.keys()) this.#forget(id)?.reject(reason);
  }

  #wait(id: number, pending: Pending, extensions: number): void {
    const reportsBefore = this.reports;
    pending.cancelTimer = this.#context.clock.after(REPLY_MS, () => {
      if (extensions > 0 && this.reports > reportsBefore) return this.#wait(id, pending, extensions - 1);
      const problem = `The reader did not answer ${nameOf(Message, pending.request)}.`;
      this.#forget(id)?.reject(
        new ReadpointError("timeout", `${problem} If this goes on, restart the reader.`),
      );
    });
  }

  #forget(id: number): Pending | undefined {
    const pending = this.#pending.get(id);
    this.#pending.delete(id);
    pending?.cancelTimer?.();
    return pending;
  }

  #nextId(): number {
    this.#lastId = (this.#lastId % 0xffff_ffff) + 1;
    return this.#lastId;
  }
}

/** The reader's own words, which usually name the field at fault. */
function complaintIn(reply: Fields): string | undefined {
  const status = reply.get(Parameter.LLRPStatus);
  const code = status.u16();
  return code === Status.Success ? undefined : `${status.text()} (status ${code})`.trim();
}
