import type { Cancel } from "../clock.ts";
import { ReadpointError } from "../errors.ts";
import type { SessionContext } from "../reader.ts";
import { Framer, type Framing } from "./framer.ts";

/** Longer than the 16 ms for which a USB adapter holds bytes back. */
export const QUIET_MS = 50;
const REPEAT_COMPLAINT_MS = 60_000;

export interface Protocol<Reply> {
  framing: Framing;
  /** The rate that the device leaves the factory with. */
  baud: number;
  parse(frame: Buffer): Reply;
}

export interface Question<Reply> {
  request: Buffer;
  withinMs: number;
  /** Sees each frame that comes meanwhile, and says whether it is the answer. */
  answeredBy(reply: Reply): boolean;
}

/** Commands and their answers, for a device that takes one command at a time and numbers none. */
export class Exchange<Reply> {
  /** When the last intact frame came. */
  lastFrameAt: number | undefined;
  readonly #context: SessionContext;
  readonly #protocol: Protocol<Reply>;
  readonly #complaints = new Map<string, number>();
  #pending: { question: Question<Reply>; settle(reply?: Reply): void } | undefined;
  #turns: Promise<unknown> = Promise.resolve();
  #heardBytes = false;

  /** `unasked` gets every frame that is no answer. */
  constructor(context: SessionContext, protocol: Protocol<Reply>, unasked: (reply: Reply) => void) {
    this.#context = context;
    this.#protocol = protocol;
    const { link, sink, clock, signal } = context;

    const receive = (frame: Buffer): void => {
      this.lastFrameAt = clock.now();
      const reply = protocol.parse(frame);
      if (this.#pending?.question.answeredBy(reply)) this.#pending.settle(reply);
      else unasked(reply);
    };
    const framer = new Framer(protocol.framing, receive, (reason) => sink.noise(reason));
    let cancelQuiet: Cancel | undefined;
    link.onData((chunk) => {
      this.#heardBytes = true;
      cancelQuiet?.();
      framer.push(chunk);
      cancelQuiet = framer.waiting > 0 ? clock.after(QUIET_MS, () => framer.settle()) : undefined;
    });
    signal.addEventListener("abort", () => this.#pending?.settle(), { once: true });
  }

  /** Runs `work` once all earlier work is over, so that its commands have the device to themselves. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#turns.then(work);
    this.#turns = result.catch(() => {});
    return result;
  }

  /** The answer, or nothing if it does not come in time. */
  async attempt(question: Question<Reply>): Promise<Reply | undefined> {
    const { link, clock, signal } = this.#context;
    signal.throwIfAborted();
    const answer = await new Promise<Reply | undefined>((resolve) => {
      const settle = (reply?: Reply): void => {
        cancel();
        this.#pending = undefined;
        resolve(reply);
      };
      const cancel = clock.after(question.withinMs, () => settle());
      this.#pending = { question, settle };
      link.write(question.request);
    });
    if (answer === undefined) signal.throwIfAborted();
    return answer;
  }

  /** No answer ends the session, since a late one would pass for the answer to the next command. */
  async ask(what: string, question: Question<Reply>): Promise<Reply> {
    const answer = await this.attempt(question);
    if (answer !== undefined) return answer;
    const error = this.unanswered(what);
    this.#context.sink.fail(error);
    throw error;
  }

  /** `what` completes "the command to". */
  unanswered(what: string): ReadpointError {
    const { name } = this.#protocol.framing;
    const baud = `the baud rate (${this.#protocol.baud} from the factory)`;
    let message = `The ${name} reader did not answer the command to ${what}. Check its power supply and cable.`;
    if (this.lastFrameAt === undefined) {
      message = this.#heardBytes
        ? `The device sends bytes, but no ${name} frames. Check ${baud} and the reader type.`
        : `No ${name} reader answers. Check its power, its wiring, ${baud} and the reader type.`;
    }
    return new ReadpointError("timeout", message);
  }

  /** Passes on trouble that the device repeats with every round, at most once a minute. */
  complain(message: string): void {
    const now = this.#context.clock.now();
    if (now - (this.#complaints.get(message) ?? -Infinity) < REPEAT_COMPLAINT_MS) return;
    this.#complaints.set(message, now);
    this.#context.sink.notice("reader-error", { message });
  }
}
