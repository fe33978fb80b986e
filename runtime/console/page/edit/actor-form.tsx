import { isMap } from "yaml";
import type { ActorType } from "../../operations.ts";
import { useAction } from "../kit/action.tsx";
import { path } from "../kit/api.ts";
import { Button } from "../kit/form.tsx";
import { Panel } from "../kit/layout.tsx";
import { Empty, Notice } from "../kit/notice.tsx";
import { usePoll } from "../kit/poll.ts";
import { itemsOf, removeActor } from "./actor-changes.ts";
import { entriesOf, entryOf, textOf, type WrittenActor } from "./outline.ts";
import type { Problem } from "./revision.ts";
import { type Schema, Setting } from "./setting.tsx";
import { list, without, withValue } from "./splice.ts";
import type { Editing } from "./yaml-editor.tsx";

/** Its own, and not those of the actors below it. */
export function problemsOf({ keys }: WrittenActor, problems: readonly Problem[]): Problem[] {
  return problems.filter(
    ({ path: at }) =>
      keys.every((key, index) => at[index] === key) &&
      !(at[keys.length] === "children" && at[keys.length + 1]),
  );
}

export function ActorForm({
  actor,
  actors,
  ...editing
}: Editing & { actor: WrittenActor; actors: WrittenActor[] }) {
  const { text, onChange } = editing;
  const { data: type, failure } = usePoll<ActorType>(
    path`api/actor-types/${actor.type.toLowerCase() || "none"}`,
    {
      every: "once",
    },
  );
  const { outcome, run } = useAction();
  if (!isMap(actor.node))
    return <Notice tone="quiet">This actor is not written as a map. Change it as YAML.</Notice>;
  if (!type && !failure) return <Empty>Loading the settings of {actor.type}…</Empty>;

  const own: Schema = type?.settings ?? {};
  const common: Schema = type?.common ?? {};
  const schemas = { ...own.properties, ...common.properties };
  const written = entriesOf(actor.node).map(({ key }) => textOf(key) ?? "");
  const isWired = (type?.wired ?? true) && itemsOf(entryOf(actor.node, "from")?.value) !== undefined;
  const keys = [...new Set([...Object.keys(schemas), ...written])].filter(
    (key) => key !== "type" && key !== "children" && !(key === "from" && (isWired || !written.includes(key))),
  );
  const problems = problemsOf(actor, editing.problems);
  const keyOf = ({ path: at }: Problem) => String(at[actor.keys.length]);
  const messagesAt = (key: string) =>
    problems.filter((each) => keyOf(each) === key).map(({ message }) => message);

  function set(key: string, value?: string): void {
    const at = [...actor.keys, key];
    onChange(value === undefined ? without(text, at) : withValue(text, at, value));
  }

  return (
    <Panel
      title={actor.name}
      note={actor.type}
      tools={<Button onClick={() => run(async () => onChange(removeActor(text, actor.keys)))}>Remove</Button>}
    >
      <p class="note">
        {type?.description ?? "Its type is not a built-in one, so only what is written has a field."}
      </p>
      {outcome}
      {problems
        .filter((problem) => !keys.includes(keyOf(problem)))
        .map(({ message }) => (
          <Notice key={message} tone="bad">
            {message}
          </Notice>
        ))}
      {isWired && (
        <Wiring actor={actor} actors={actors} onWire={(names) => run(async () => set("from", list(names)))} />
      )}
      <div class="settings">
        {keys.map((key) => (
          <Setting
            key={key}
            name={key}
            schema={schemas[key] ?? {}}
            required={own.required?.includes(key) ?? false}
            text={text}
            node={entryOf(actor.node, key)?.value}
            problems={messagesAt(key)}
            onSet={(value) => set(key, value)}
          />
        ))}
      </div>
    </Panel>
  );
}

function Wiring({
  actor,
  actors,
  onWire,
}: {
  actor: WrittenActor;
  actors: WrittenActor[];
  onWire(names: string[]): void;
}) {
  const from = itemsOf(entryOf(actor.node, "from")?.value) ?? [];
  const senders = actors.filter((other) => other !== actor && !other.type.startsWith("connector."));
  const groups = actors.flatMap(({ node }) => itemsOf(entryOf(node, "groups")?.value) ?? []);
  const toggled = (name: string) =>
    from.includes(name) ? from.filter((each) => each !== name) : [...from, name];
  return (
    <fieldset class="chips">
      <legend>Fed by</legend>
      {[...new Set([...senders.map(({ name }) => name), ...groups, ...from])].map((name) => (
        <label key={name} class="choice">
          <input type="checkbox" checked={from.includes(name)} onChange={() => onWire(toggled(name))} />
          {name}
        </label>
      ))}
    </fieldset>
  );
}
