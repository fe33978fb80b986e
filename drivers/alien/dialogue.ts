import type { Cancel } from "../clock.ts";
import { ReadpointError } from "../errors.ts";
import type { SessionContext } from "../reader.ts";
import { END_OF_REPLY, errorIn, lineOf, valueIn } from "./protocol.ts";
import { readTagList } from "./tag-list.ts";

const REPLY_MS = 10_000;
/** A list of 6000 tags takes about 900 kB. */
export const LONGEST_REPLY = 2 * 1024 * 1024;

interface Pending {
  isAnswer(reply: string): boolean;
  resolve(reply: string): void;
  reject(reason: unknown): void;
  cancelTimer: Cancel;
}

/** Asks one thing at a time. Replies carry no id, so one that is overdue ends the session. */
export class Dialogue {
  readonly #context: SessionContext;
  #unfinished = "";
  #pending: Pending | undefined;
  #lastTurn: Promise<unknown> = Promise.resolve();
  #ended: { reason: unknown } | undefined;

  constructor(context: SessionContext) {
    const { link, signal } = context;
    signal.throwIfAborted();
    this.#context = context;
    signal.addEventListener("abort", () => this.#end(signal.reason), { once: true });
    link.onData((chunk) => this.#receive(chunk));
  }

  /** Sends `line`, if any, and waits for an answer. `complaint` is the cause to give if none comes. */
  exchange(
    line: Buffer | undefined,
    complaint: string,
    isAnswer = (_reply: string) => true,
  ): Promise<string> {
    if (this.#ended) return Promise.reject(this.#ended.reason);
    return new Promise((resolve, reject) => {
      const cancelTimer = this.#context.clock.after(REPLY_MS, () =>
        this.#fail(new ReadpointError("timeout", complaint)),
      );
      this.#pending = { isAnswer, resolve, reject, cancelTimer };
      if (line) this.#context.link.write(line);
    });
  }

  /** Waits its turn, and gives the reply even if that is a refusal. */
  ask(command: string): Promise<string> {
    const name = nameOf(command);
    const complaint = `The reader did not answer ${name}. Check its power, its cable, any baud rate and the reader type.`;
    const turn = this.#lastTurn.then(() =>
      this.exchange(lineOf(command), complaint, (reply) => answers(name, reply)),
    );
    this.#lastTurn = turn.catch(() => {});
    return turn;
  }

  /** Throws if the reader refuses. */
  async demand(command: string): Promise<string> {
    const reply = await this.ask(command);
    const error = errorIn(reply);
    if (error) throw new ReadpointError("device", `The reader refused ${nameOf(command)}: ${error}.`);
    return reply;
  }

  /** Undefined if the reader has no such setting. */
  async get(name: string): Promise<string | undefined> {
    const reply = await this.ask(`get ${name}`);
    return errorIn(reply) ? undefined : valueIn(reply);
  }

  #receive(chunk: Buffer): void {
    for (const [index, part] of chunk.toString("latin1").split(END_OF_REPLY).entries()) {
      if (this.#ended) return;
      if (index > 0) this.#onReply();
      this.#unfinished += part;
      if (this.#unfinished.length <= LONGEST_REPLY) continue;
      this.#fail(
        new ReadpointError(
          "device",
          `The device sent over ${LONGEST_REPLY} bytes in one reply. Is it an Alien reader?`,
        ),
      );
    }
  }

  #onReply(): void {
    const reply = this.#unfinished;
    const pending = this.#pending;
    this.#unfinished = "";
    if (pending?.isAnswer(reply)) {
      this.#pending = undefined;
      pending.cancelTimer();
      pending.resolve(reply);
    } else {
      // A notification, or the answer to an earlier process. Its reads count all the same.
      readTagList(reply, this.#context.sink);
    }
  }

  #fail(reason: Error): void {
    this.#end(reason);
    this.#context.sink.fail(reason);
  }

  #end(reason: unknown): void {
    this.#ended ??= { reason };
    this.#unfinished = "";
    this.#pending?.cancelTimer();
    this.#pending?.reject(reason);
    this.#pending = undefined;
  }
}

/** Never its value, which may be a password. */
function nameOf(command: string): string {
  return command.replace(/^get | =.*/g, "");
}

/** Most replies repeat the name of their command. These are the ones that need not. */
const FREE_FORM = ["TagList", "Clear TagList", "AutoModeReset", "ReaderVersion", "G2Write"];

function answers(name: string, reply: string): boolean {
  if (
    /#End of Notification|#Alien RFID Reader Auto Notification|<Alien-RFID-Reader-Auto-Notification/i.test(
      reply,
    )
  )
    return false;
  return (
    FREE_FORM.includes(name) ||
    errorIn(reply) !== undefined ||
    reply.toLowerCase().includes(name.toLowerCase())
  );
}
