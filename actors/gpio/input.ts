import * as v from "valibot";
import { enqueueActions, fromPromise, setup } from "xstate";
import { BIASES, type Edge } from "../../drivers/gpio/dialects.ts";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { Host } from "../kit/host.ts";
import { about, duration } from "../kit/settings.ts";
import { Board, failed, type LostEvent, lost, overdue } from "./board.ts";
import { boardSettings } from "./settings.ts";

const schema = v.strictObject({
  ...boardSettings,
  bias: about(
    "The resistor inside the chip that an open contact rests on.",
    v.optional(v.picklist(BIASES), "as-is"),
  ),
  debounce: about("How long a new level must last to count.", v.optional(duration, "10ms")),
});

type Settings = v.InferOutput<typeof schema>;
type Level = { type: "level"; pin: number; high: boolean };
type Event = LostEvent | Level | { type: "edge"; edge: Edge } | { type: "lasted"; pin: number };

interface Context {
  host: Host;
  settings: Settings;
  board: Board;
  tell(event: Event): void;
  /** As last emitted. */
  levels: Map<number, boolean>;
  lastEdges: Map<number, Edge>;
}

function report({ host, levels }: Context, { pin, high }: Level | Edge): void {
  if (levels.get(pin) === high) return;
  levels.set(pin, high);
  host.emit({ type: "misc", name: "input", data: { pin, high } });
}

const machine = setup({
  types: { input: {} as ActorInput<Settings>, context: {} as Context, events: {} as Event },
  actors: {
    watch: fromPromise<void, Context>(async ({ input: { board, settings, tell } }) => {
      const chip = await board.open();
      await chip.watch(
        settings.bias,
        (pin, high) => tell({ type: "level", pin, high }),
        (edge) => tell({ type: "edge", edge }),
      );
    }),
  },
  actions: {
    noteEdge: ({ context }, edge: Edge) => {
      // Edges bunch up while the gateway is busy. The kernel's times still show a level that lasted.
      const before = context.lastEdges.get(edge.pin);
      if (before && edge.at - before.at >= context.settings.debounce) report(context, before);
      context.lastEdges.set(edge.pin, edge);
      context.host.count("edges");
    },
    drop: ({ context }, cause: string) => {
      context.lastEdges.clear();
      context.board.offline(cause);
    },
  },
  delays: {
    timeout: ({ context }) => context.settings.timeout,
    backoff: ({ context }) => context.board.backoff,
  },
}).createMachine({
  id: "gpio.input",
  context: ({ input: { host, settings }, self }) => {
    const tell = host.guard((event: Event) => self.send(event));
    return {
      host,
      settings,
      tell,
      board: new Board(host, settings, tell),
      levels: new Map(),
      lastEdges: new Map(),
    };
  },
  on: {
    level: { actions: ({ context, event }) => report(context, event) },
    lasted: {
      actions: ({ context, event }) => {
        const edge = context.lastEdges.get(event.pin);
        if (edge) report(context, edge);
      },
    },
    edge: {
      actions: enqueueActions(({ context, event: { edge }, enqueue }) => {
        const id = `debounce ${edge.pin}`;
        enqueue({ type: "noteEdge", params: edge });
        enqueue.cancel(id);
        enqueue.raise({ type: "lasted", pin: edge.pin }, { id, delay: context.settings.debounce });
      }),
    },
  },
  initial: "opening",
  states: {
    opening: {
      invoke: {
        src: "watch",
        input: ({ context }) => context,
        onDone: "watching",
        onError: failed,
      },
      after: { timeout: overdue },
    },
    watching: { entry: ({ context }) => context.board.online(), on: { lost } },
    waiting: { after: { backoff: "opening" } },
  },
});

export default defineActor({
  kind: "trigger",
  version: 1,
  description: "Watches GPIO lines of the board, and emits their levels as input events.",
  settings: schema,
  consumes: [],
  emits: ["misc", "status"],
  logic: machine,
});
