import { ReadpointError } from "../errors.ts";
import type { Exchange, Question } from "../uhf/exchange.ts";
import { encode, type Frame, type FramingName } from "./frames.ts";
import { Command, explain, Failure, Kind } from "./protocol.ts";
import type { Request } from "./requests.ts";

const ANSWER_MS = 2000;

export function failureOf({ kind, command, parameters }: Frame): number | undefined {
  return kind === Kind.Reply && command === Command.Failure ? (parameters[0] ?? 0) : undefined;
}

function answers(frame: Frame, command: number): boolean {
  const failure = failureOf(frame);
  // An inventory that is still running sends failures of its own, and they name no command either.
  if (failure !== undefined) return command !== Command.Stop && failure !== Failure.NoTag;
  if (frame.kind !== Kind.Reply) return false;
  return frame.command === command || (command === Command.SelectMode && frame.command === Command.Select);
}

/** A module, spoken to in one of the framings. */
export class Module {
  readonly exchange: Exchange<Frame>;
  readonly #framing: FramingName;

  constructor(exchange: Exchange<Frame>, framing: FramingName) {
    this.exchange = exchange;
    this.#framing = framing;
  }

  question([command, ...parameters]: Request, withinMs = ANSWER_MS): Question<Frame> {
    const frame = {
      framing: this.#framing,
      kind: Kind.Command,
      command,
      parameters: Buffer.from(parameters),
    };
    return { request: encode(frame), withinMs, answeredBy: (reply) => answers(reply, command) };
  }

  ask(what: string, request: Request): Promise<Frame> {
    return this.exchange.ask(what, this.question(request));
  }

  /** The value that the module answers with. */
  async get(what: string, request: Request): Promise<Buffer> {
    const answer = await this.ask(what, request);
    const failure = failureOf(answer);
    if (failure !== undefined) throw refusal(what, failure);
    return answer.parameters;
  }

  async set(what: string, request: Request): Promise<void> {
    const [code = 0] = await this.get(what, request);
    if (code !== 0) throw refusal(what, code);
  }
}

export function refusal(what: string, code: number): ReadpointError {
  return new ReadpointError("device", `The M100 reader refused to ${what}: ${explain(code)}.`);
}
