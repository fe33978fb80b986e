import { ReadpointError } from "../errors.ts";
import type { Exchange, Question } from "../uhf/exchange.ts";
import type { Reply } from "./frames.ts";
import { explain, Op, Status, StreamAction } from "./protocol.ts";
import { isStreamed } from "./records.ts";
import { startStream, stopStream, TAG_MS } from "./requests.ts";

export type Module = Exchange<Reply>;

const ANSWER_MS = TAG_MS + 1000;

/** An answer repeats its request's opcode. */
export function question(request: Buffer, withinMs = ANSWER_MS): Question<Reply> {
  return { request, withinMs, answeredBy: (reply) => reply.op === request[2] && !isStreamed(reply) };
}

/** Tags keep coming until the answer. A module that was not streaming answers with a fault, which will do. */
export function stopping(withinMs = ANSWER_MS): Question<Reply> {
  const answeredBy = ({ op, data }: Reply) => op === Op.Stream && data[0] !== StreamAction.Start;
  return { request: stopStream(), withinMs, answeredBy };
}

export function starting(): Question<Reply> {
  const answeredBy = ({ op, data }: Reply) => op === Op.Stream && data[0] !== StreamAction.Stop;
  return { request: startStream(), withinMs: ANSWER_MS, answeredBy };
}

export function dataOf(what: string, { status, data }: Reply): Buffer {
  if (status === Status.Ok) return data;
  throw new ReadpointError("device", `The Mercury reader refused to ${what}: ${explain(status)}.`);
}

/** The data of the answer to a command that must succeed. */
export async function command(module: Module, what: string, request: Buffer): Promise<Buffer> {
  return dataOf(what, await module.ask(what, question(request)));
}
