import * as v from "valibot";
import { about, duration, integer, parsed, period, size } from "../../actors/kit/settings.ts";
import { DEFAULT_OUTBOX_MIB } from "../../actors/kit/storage.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { RESTARTS, STRATEGIES, SUPERVISOR_DEFAULTS, WORKER_DEFAULTS } from "../supervision/spec.ts";
import { DEFAULT_HEAP, inMib, MIB } from "../workers/protocol.ts";

export const NAME = /^[A-Za-z0-9][\w.-]{0,63}$/;

/** Names go into MQTT topics and URLs, and those that start with "_" are the runtime's own. */
export function nameProblem(name: string): string | undefined {
  if (NAME.test(name)) return undefined;
  return `${quote(name)} cannot be a name. Use up to 64 letters, digits, "_", "." and "-", starting with a letter or a digit.`;
}

export const gatewayId = parsed((text) => {
  const problem = nameProblem(text);
  if (problem) throw new ReadpointError("invalid", problem);
  return text;
});

function written(ms: number): string {
  return ms % 1000 === 0 ? `${ms / 1000}s` : `${ms}ms`;
}

const labels = v.pipe(v.array(v.pipe(v.string(), v.nonEmpty(), v.maxLength(200))), v.maxLength(1000));

const restart = about(
  "When it is started again: always (permanent), only after a crash (transient) or never (temporary).",
  v.optional(v.picklist(RESTARTS), WORKER_DEFAULTS.restart),
);

/** What the runtime takes from every actor before the actor's own schema sees the rest. */
export const workerKeys = v.strictObject({
  from: about("The actors, groups or supervisors whose events it receives.", v.optional(labels, [])),
  groups: about("The groups that it belongs to.", v.optional(labels, [])),
  restart,
  shutdown: about(
    "How long it may take to finish up before a stop.",
    v.optional(duration, written(WORKER_DEFAULTS.shutdown)),
  ),
  mailbox: about(
    "How many events may wait for it.",
    v.optional(integer(1, 1_000_000), WORKER_DEFAULTS.mailbox),
  ),
});

const [LEAST_HEAP, MOST_HEAP] = [16 * MIB, 4096 * MIB];

/** What it also takes from an actor whose type is a module. */
export const moduleKeys = v.strictObject({
  heap: about(
    "How much memory its objects may take, and its Buffers again.",
    v.optional(
      v.pipe(
        size,
        v.check(
          (bytes) => bytes >= LEAST_HEAP && bytes <= MOST_HEAP,
          `Give a heap from ${inMib(LEAST_HEAP)} to ${inMib(MOST_HEAP)}.`,
        ),
      ),
      inMib(DEFAULT_HEAP),
    ),
  ),
});

const backoff = v.pipe(
  v.strictObject({
    min: about("The first wait.", v.optional(duration, written(SUPERVISOR_DEFAULTS.backoff.min))),
    max: about("The longest wait.", v.optional(period, written(SUPERVISOR_DEFAULTS.backoff.max))),
  }),
  v.check(({ min, max }) => min <= max, '"min" is longer than "max". Lower the one or raise the other.'),
);

export const supervisorKeys = v.strictObject({
  strategy: about(
    "Who restarts with a crashed child: nobody (one_for_one), all (one_for_all) or those after it (rest_for_one).",
    v.optional(v.picklist(STRATEGIES), SUPERVISOR_DEFAULTS.strategy),
  ),
  intensity: about(
    "More restarts than this within the period make it give up.",
    v.optional(integer(0, 10_000), SUPERVISOR_DEFAULTS.intensity),
  ),
  period: about(
    "The time over which restarts are counted.",
    v.optional(period, written(SUPERVISOR_DEFAULTS.period)),
  ),
  backoff: about("The wait before a restart, which doubles with each crash.", v.optional(backoff, {})),
  restart,
  groups: about("Groups that every reader below it belongs to.", v.optional(labels, [])),
});

export const outboxSettings = v.strictObject({
  limit: about("How much may wait on disk to be delivered.", v.optional(size, `${DEFAULT_OUTBOX_MIB}MiB`)),
});
