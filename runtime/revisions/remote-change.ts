// The operator's side: asks a gateway for a change, and finds out how it ended whatever happens meanwhile.
import { setTimeout as pause } from "node:timers/promises";
import * as v from "valibot";
import { ReadpointError } from "../../drivers/errors.ts";
import { Refusal } from "../control/answers.ts";
import type { SigningKey } from "../control/keys.ts";
import type { Operator } from "../control/operator.ts";
import { newAttemptId } from "./attempts.ts";
import * as model from "./model.ts";

/** What a gateway may take beside the probation: to receive and check, to drain, and to settle a doubt. */
const SLACK = 180_000;
const ASK_EVERY = 2000;
const HISTORY_TIMEOUT = 5000;

export interface Change {
  op: "push" | "rollback";
  revision?: Uint8Array;
  key: SigningKey;
  probation: number;
  /** For a gateway that is offline. */
  wait: number | undefined;
  onProgress(attempt: model.Attempt): void;
}

export function understood<Output>(schema: v.GenericSchema<unknown, Output>, answer: unknown): Output {
  const result = v.safeParse(schema, answer);
  if (result.success) return result.output;
  throw new ReadpointError("unsupported", "The gateway's answer was not understood. Upgrade this readpoint.");
}

/** Resolves to an attempt that has ended. Throws if none was begun, or if its end cannot be learnt. */
export async function change(operator: Operator, gateway: string, asked: Change): Promise<model.Attempt> {
  const { op, revision, key, probation, wait } = asked;
  await operator.online(gateway, { wait });
  const id = newAttemptId();
  const over = new AbortController();
  const { signal } = over;
  const timeout = probation + SLACK;
  const deadline = performance.now() + timeout;
  let doubt: ReadpointError | undefined;

  async function hearAnswer(): Promise<model.Attempt> {
    const onProgress = (data: unknown) => v.is(model.attempt, data) && asked.onProgress(data);
    const body = { attempt: id, probation, revision };
    try {
      return understood(
        model.attempt,
        await operator.ask(gateway, op, body, { key, timeout, onProgress, signal }),
      );
    } catch (error) {
      const isInDoubt =
        error instanceof ReadpointError &&
        !(error instanceof Refusal) &&
        ["unavailable", "timeout"].includes(error.code);
      if (!isInDoubt) throw error;
      doubt = error;
      return looking;
    }
  }

  /** An answer is lost if the gateway stops or either end loses the broker, but the history is on disk. */
  async function lookInHistory(): Promise<model.Attempt> {
    while (performance.now() < deadline) {
      await pause(ASK_EVERY, undefined, { signal });
      const earlierDoubt = doubt;
      const answer = await operator
        .ask(gateway, "history", { attempt: id }, { timeout: HISTORY_TIMEOUT, signal })
        .catch(() => {});
      if (!v.is(model.history, answer)) continue;
      const [attempt] = answer.attempts;
      if (attempt && model.hasEnded(attempt)) return attempt;
      if (!attempt && earlierDoubt) {
        throw new ReadpointError(
          "unavailable",
          `${gateway} restarted or was away, and changed nothing. Try again.`,
          { cause: earlierDoubt },
        );
      }
    }
    throw new ReadpointError(
      "timeout",
      `${gateway} has not said how the ${op} ended. Run "readpoint history" once it is back.`,
    );
  }

  const looking = lookInHistory();
  try {
    return await Promise.race([hearAnswer(), looking]);
  } finally {
    over.abort();
  }
}
