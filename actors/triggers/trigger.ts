// The type that a tree names. It spawns the kind that its URI calls for, and fires along with it.
import * as v from "valibot";
import { fromPromise, setup } from "xstate";
import { quote } from "../../drivers/errors.ts";
import { suggest } from "../../drivers/suggest.ts";
import { type ActorInput, defineActor, type SettingProblem } from "../kit/define-actor.ts";
import { about, parsed } from "../kit/settings.ts";
import { fire, NO_BROKER, type Origin, relayFiring } from "./firing.ts";
import { triggerFor } from "./for-uri.ts";
import { parseTrigger } from "./uri.ts";

const settings = v.strictObject({
  uri: about(
    "What fires it, such as urn:epcglobal:ale:trigger:rtc:60000.0 or urn:readpoint:trigger:http:go.",
    parsed((uri) => parseTrigger(uri) && uri.trim()),
  ),
  readers: about(
    "For an EPC pattern: the readers or groups to watch. Left out, all readers.",
    v.optional(
      v.pipe(v.array(v.string()), v.nonEmpty("Name a reader, or leave this out."), v.maxLength(1000)),
    ),
  ),
});

type Input = ActorInput<v.InferOutput<typeof settings>>;

async function spawnKind({ host, settings }: Input): Promise<void> {
  const readers =
    settings.readers ?? host.actors().flatMap(({ name, kind }) => (kind === "reader" ? [name] : []));
  const child = await triggerFor(settings.uri, { readers, rule: undefined, folder: "/" });
  // Events are published and logged, so they carry no password.
  const origin: Origin = { uri: settings.uri.replace(/^(https?:\/\/)[^/?#]*@/i, "$1") };
  host.answer(relayFiring, () => fire({ host, settings: origin }));
  host.spawn({
    ...child,
    name: child.type.replace("trigger", () => host.name),
    settings: { ...(child.settings as object), ...origin, relay: host.name },
  });
}

export default defineActor({
  kind: "trigger",
  version: 1,
  description:
    "Emits a misc event named trigger at a time of day, or on a tag, an input, a message or a call.",
  settings,
  consumes: [],
  emits: ["misc"],
  logic: setup({
    types: {} as { input: Input; context: Input },
    actors: { spawnKind: fromPromise<void, Input>(({ input }) => spawnKind(input)) },
  }).createMachine({
    id: "trigger",
    context: ({ input }) => input,
    initial: "loading",
    states: {
      loading: { invoke: { src: "spawnKind", input: ({ context }) => context, onDone: "armed" } },
      armed: {},
    },
  }),
  check({ uri, readers }, context): SettingProblem[] {
    const { type } = parseTrigger(uri);
    if (type === "mqtt" && !context.hasMqtt) return [{ path: ["uri"], message: NO_BROKER }];
    if (!readers) return [];
    if (type !== "epc")
      return [{ path: ["readers"], message: "Only an EPC pattern watches readers. Remove this." }];
    const known = [...context.readers].flat(2);
    return readers.flatMap((name, index) => {
      const message = `${quote(name)} is not a reader or a group. ${suggest(name, known)}`;
      return known.includes(name) ? [] : [{ path: ["readers", index], message }];
    });
  },
});
