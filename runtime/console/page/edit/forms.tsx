import { useMemo } from "preact/hooks";
import { useAction } from "../kit/action.tsx";
import { Button, type Entries, Form, Input, Select } from "../kit/form.tsx";
import { Panel } from "../kit/layout.tsx";
import { Notice, State } from "../kit/notice.tsx";
import { usePoll } from "../kit/poll.ts";
import { go, linkTo } from "../kit/route.ts";
import { addActor } from "./actor-changes.ts";
import { ActorForm, problemsOf } from "./actor-form.tsx";
import { actorsIn } from "./outline.ts";
import type { Editing } from "./yaml-editor.tsx";

export function Forms({ chosen, modules, ...editing }: Editing & { chosen?: string; modules: string[] }) {
  const { text, problems, onChange } = editing;
  const actors = useMemo(() => actorsIn(text), [text]);
  const types = usePoll<string[]>("api/actor-types", { every: "once" }).data ?? [];
  const { outcome, run } = useAction();
  if (!actors)
    return <Notice tone="bad">The text is not valid YAML, so it has no forms. Mend it as YAML.</Notice>;
  const actor = actors.find(({ name }) => name === chosen);
  const supervisors = actors.filter(({ type }) => type === "supervisor").map(({ name }) => name);

  async function add({ name = "", type = "", supervisor }: Entries): Promise<void> {
    onChange(addActor(text, name, type, supervisor));
    go("edit", name);
  }

  return (
    <>
      <nav class="chips" aria-label="Actors">
        {actors.map((each) => (
          <a key={each.keys.join()} href={linkTo("edit", each.name)} aria-current={each === actor}>
            {problemsOf(each, problems).length > 0 ? <State tone="bad">{each.name}</State> : each.name}
          </a>
        ))}
        <a href={linkTo("edit")} aria-current={!actor}>
          + Add
        </a>
      </nav>
      {actor ? (
        <ActorForm key={actor.name} actor={actor} actors={actors} {...editing} />
      ) : (
        <Panel title="Add an actor" note="Or choose one above to change it.">
          <Form onSubmit={(entries) => run(() => add(entries))}>
            <Input required label="Name" name="name" />
            <Select label="Type" name="type" options={[...types, ...modules]} />
            <Select label="Supervisor" name="supervisor" none="_root" options={supervisors} />
            <div class="tools wide">
              <Button primary>Add</Button>
            </div>
          </Form>
          {outcome}
        </Panel>
      )}
    </>
  );
}
