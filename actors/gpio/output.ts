import * as v from "valibot";
import { assign, enqueueActions, fromPromise, raise, setup } from "xstate";
import { ReadpointError } from "../../drivers/errors.ts";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { DeltaEvent, DrainEvent, ReadsEvent, ViewEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { about, period } from "../kit/settings.ts";
import { readerCalls } from "../readers/calls.ts";
import { Board, failed, type LostEvent, lost, overdue } from "./board.ts";
import { Levels } from "./levels.ts";
import { boardSettings } from "./settings.ts";

const schema = v.strictObject({
  ...boardSettings,
  rest: about(
    "The level at the start, between pulses and before a stop.",
    v.optional(v.picklist(["low", "high"]), "low"),
  ),
  follow: about(
    "What moves the lines: a pulse for arrivals, departures or reads, or presence for as long as a tag is in view.",
    v.optional(v.picklist(["arrivals", "departures", "reads", "presence"])),
  ),
  pulse: about("How long a pulse lasts after the latest event.", v.optional(period, "200ms")),
});

type Settings = v.InferOutput<typeof schema>;
type Cue = DeltaEvent | ReadsEvent;
type Event = Cue | ViewEvent | DrainEvent | LostEvent | { type: "changed" | "held" | "pulse" | "cut" };

interface Context {
  host: Host;
  settings: Settings;
  board: Board;
  levels: Levels;
  /** The sources whose last view held a tag. */
  occupied: Set<string>;
  stopping: boolean;
}

function cues({ follow }: Settings, event: Cue): boolean {
  if (event.type === "reads") return follow === "reads" && event.reads.length > 0;
  if (follow === "arrivals") return event.arrived.length > 0;
  return follow === "departures" && event.departed.length > 0;
}

/** True while any source has a tag in view. */
function noteView(occupied: Set<string>, { source, reads }: ViewEvent): boolean {
  if (reads.length > 0) occupied.add(source);
  else occupied.delete(source);
  return occupied.size > 0;
}

const outputSetup = setup({
  types: { input: {} as ActorInput<Settings>, context: {} as Context, events: {} as Event },
  actors: {
    open: fromPromise<unknown, Context>(({ input }) => input.board.open()),
    apply: fromPromise<void, Context>(
      async ({ input: { board, levels } }) => board.chip && levels.apply(board.chip),
    ),
  },
  actions: {
    answerCalls: ({ context, self }) => {
      const { host, board, levels } = context;
      host.signal.addEventListener("abort", () => levels.close());
      host.answer(readerCalls.setOutput, ({ pin, high }) => {
        if (!board.chip)
          throw new ReadpointError("unavailable", `${host.name} holds no lines. ${board.detail}`);
        const done = levels.order(board.chip, pin, high);
        self.send({ type: "changed" });
        return done;
      });
    },
    drive: enqueueActions(({ context: { levels, settings }, enqueue }, active: boolean) => {
      levels.setAll(active !== (settings.rest === "high"));
      enqueue.raise({ type: "changed" });
    }),
    cue: enqueueActions(({ context: { host, settings, board, stopping }, event, enqueue }) => {
      if ((event.type !== "delta" && event.type !== "reads") || !cues(settings, event)) return;
      // A signal that comes late would be taken for another tag's.
      if (!board.chip || stopping) host.count("pulsesDropped");
      else enqueue.raise({ type: "pulse" });
    }),
    drop: ({ context: { board, levels } }, cause: string) => {
      levels.refuseOrders(cause);
      board.offline(cause);
    },
  },
  guards: {
    differs: ({ context: { board, levels } }) => board.chip !== undefined && levels.differFrom(board.chip),
    stopping: ({ context }) => context.stopping,
    followsPresence: ({ context }) => context.settings.follow === "presence" && !context.stopping,
  },
  delays: {
    timeout: ({ context }) => context.settings.timeout,
    backoff: ({ context }) => context.board.backoff,
    pulse: ({ context }) => context.settings.pulse,
  },
});

const input = ({ context }: { context: Context }): Context => context;
const stop = { guard: "stopping", target: "#output.stopped" } as const;

const machine = outputSetup.createMachine({
  id: "output",
  context: ({ input: { host, settings }, self }) => ({
    host,
    settings,
    board: new Board(host, settings, (event) => self.send(event)),
    levels: new Levels(settings.rest === "high"),
    occupied: new Set(),
    stopping: false,
  }),
  entry: "answerCalls",
  on: {
    delta: { actions: "cue" },
    reads: { actions: "cue" },
    view: {
      guard: "followsPresence",
      actions: { type: "drive", params: ({ context, event }) => noteView(context.occupied, event) },
    },
    // A line that is let go of may keep its level, and a relay would stay on.
    drain: {
      actions: [
        assign({ stopping: true }),
        ({ context }) => context.levels.close(),
        { type: "drive", params: false },
      ],
    },
  },
  initial: "running",
  states: {
    running: {
      type: "parallel",
      states: {
        lines: {
          initial: "opening",
          states: {
            opening: {
              invoke: { src: "open", input, onDone: "choosing", onError: failed },
              after: { timeout: overdue },
              always: stop,
            },
            choosing: { always: [{ guard: "differs", target: "setting" }, stop, { target: "holding" }] },
            setting: {
              invoke: { src: "apply", input, onDone: "choosing", onError: failed },
              after: { timeout: overdue },
              on: { lost },
            },
            holding: {
              entry: [({ context }) => context.board.online(), raise({ type: "held" })],
              on: { changed: "choosing", lost },
            },
            waiting: { entry: raise({ type: "cut" }), after: { backoff: "opening" }, always: stop },
          },
        },
        // A pulse is timed from when the lines have their level, so that a slow tool cannot swallow it.
        pulse: {
          initial: "off",
          states: {
            off: { on: { pulse: "starting" } },
            starting: { entry: { type: "drive", params: true }, on: { held: "on", cut: "ending" } },
            on: { after: { pulse: "ending" }, on: { pulse: { target: "on", reenter: true }, cut: "ending" } },
            ending: { entry: { type: "drive", params: false }, always: "off" },
          },
        },
      },
    },
    stopped: { type: "final" },
  },
});

export default defineActor({
  kind: "connector",
  version: 1,
  description: "Holds GPIO lines of the board, and sets them when asked or as tags come and go.",
  settings: schema,
  consumes: ["reads", "view", "delta"],
  emits: ["status"],
  fromOptional: true,
  logic: machine,
});
