import { ReadpointError } from "../errors.ts";
import { exactEpc } from "../exact-epc.ts";
import type { SessionContext } from "../reader.ts";
import { type TagAccess, TagError, type Target } from "../tag-access.ts";
import { type AccessResult, resultsIn } from "./access-result.ts";
import * as spec from "./access-spec.ts";
import type { Conversation } from "./conversation.ts";
import { tolerate } from "./exchange.ts";
import { ALL, TID_OPERATION } from "./protocol.ts";
import { type Radio, radioForAccess } from "./radio.ts";
import * as request from "./requests.ts";

/** An absent tag gives no result at all, so the reader looks for this long. */
export const SEARCH_MS = 2000;
/** For a result that is still on its way. */
const GRACE_MS = 250;

/**
 * Each operation is a one-shot AccessSpec, bound to a ROSpec that ends by itself. So even if the link breaks
 * before both are deleted, no write or kill lies in wait for the tag.
 */
export function llrpAccess(
  conversation: Conversation,
  radio: Radio,
  context: SessionContext,
): Required<TagAccess> {
  const { exchange } = conversation;
  let lastId = 0;

  async function run(target: Target, operationWith: (id: number) => Buffer): Promise<AccessResult> {
    lastId = (lastId % (TID_OPERATION - 1)) + 1;
    const id = lastId;
    const search = request.addROSpec(
      radioForAccess(radio, target.antenna),
      request.ACCESS_ROSPEC_ID,
      SEARCH_MS,
    );
    const oneShot = spec.addAccessSpec({
      id: spec.ONE_SHOT_SPEC_ID,
      antenna: target.antenna ?? ALL,
      rospec: request.ACCESS_ROSPEC_ID,
      once: true,
      patterns: spec.exactPatterns(exactEpc(target)),
      operation: operationWith(id),
    });

    let result: AccessResult | undefined;
    const found = new AbortController();
    await clearSpecs();
    conversation.divertReports = (report) => {
      for (const each of resultsIn(report)) if (each.operation === id) result ??= each;
      if (result) found.abort();
    };
    try {
      await exchange.ask(search);
      await exchange.ask(oneShot);
      await exchange.ask(spec.enableAccessSpec(spec.ONE_SHOT_SPEC_ID));
      await exchange.ask(request.enableAccessROSpec);
      await exchange.ask(request.startAccessROSpec);
      await wait(SEARCH_MS + GRACE_MS, found.signal, context);
    } finally {
      // A result stands even if the link breaks now. The next connection then clears the specs.
      await clearSpecs().catch((error: Error) => context.sink.fail(error));
      conversation.divertReports = undefined;
    }
    if (result) return result;
    context.signal.throwIfAborted();
    throw new TagError("no-tag", target);
  }

  async function clearSpecs(): Promise<void> {
    await tolerate(exchange.ask(request.deleteROSpecs));
    await tolerate(exchange.ask(request.deleteAccessSpecs));
  }

  return {
    async read(target, bank, offset, words) {
      const password = target.accessPassword;
      const result = await run(target, (id) => spec.readOperation(id, password, bank, offset, words));
      check(result, target, password !== 0);
      if (result.words < words)
        throw new TagError("other", target, `${result.words} of ${words} words were read`);
      return result.data;
    },
    async write(target, bank, offset, data) {
      const password = target.accessPassword;
      const result = await run(target, (id) => spec.writeOperation(id, password, bank, offset, data));
      const progress = `${result.words} of ${data.length / 2} words were written`;
      check(result, target, password !== 0, progress);
      if (result.words < data.length / 2) throw new TagError("other", target, progress);
    },
    async lock(target, locks) {
      check(await run(target, (id) => spec.lockOperation(id, target.accessPassword, locks)), target, true);
    },
    async kill(target, killPassword) {
      check(await run(target, (id) => spec.killOperation(id, killPassword)), target, true);
    },
  };
}

/** LLRP 1.0.1 has no code for a wrong password: the tag just falls silent. */
function check(
  { outcome, code }: AccessResult,
  target: Target,
  needsPassword: boolean,
  progress?: string,
): void {
  if (outcome === "done") return;
  const detail = progress ? `LLRP result ${code}; ${progress}` : `LLRP result ${code}`;
  switch (outcome) {
    case "silence":
      throw new TagError(needsPassword ? "password" : "no-tag", target, `it fell silent, ${detail}`);
    case "zero-password":
      throw new TagError("password", target, "a kill password of zero kills no tag");
    case "reader":
      throw new ReadpointError(
        "device",
        `The reader failed on tag ${target.hex} (${detail}). Look in its own log.`,
      );
    default:
      throw new TagError(outcome, target, detail);
  }
}

/** Ends after `ms`, or sooner if `early` fires or the link goes. */
function wait(ms: number, early: AbortSignal, { clock, signal }: SessionContext): Promise<void> {
  if (early.aborted || signal.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const end = (): void => {
      cancel();
      signal.removeEventListener("abort", end);
      resolve();
    };
    const cancel = clock.after(ms, end);
    signal.addEventListener("abort", end);
    early.addEventListener("abort", end);
  });
}
