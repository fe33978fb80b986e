import { useId, useState } from "preact/hooks";
import type { ReaderStatus, TagList, WrittenEpc } from "../../../../actors/readers/api/schemas.ts";
import { useAction } from "../kit/action.tsx";
import { call, path } from "../kit/api.ts";
import { Button, type Entries, Form, Input } from "../kit/form.tsx";
import { counted, figure, words } from "../kit/format.ts";
import { Facts, Panel } from "../kit/layout.tsx";
import { Notice, State } from "../kit/notice.tsx";
import { linkTo } from "../kit/route.ts";
import { toneOf } from "../tree/condition.ts";

export function Reader({ reader, tag, onChange }: { reader: ReaderStatus; tag?: string; onChange(): void }) {
  const { name, state, started, fault, identity } = reader;
  const { busy, outcome, run } = useAction(onChange);
  const toggle = () => call(path`api/readers/${name}/${started ? "stop" : "start"}`, { method: "POST" });
  return (
    <Panel
      title={<a href={linkTo("actors", name)}>{name}</a>}
      note={<State tone={toneOf({ ...reader, kind: "reader" })}>{words(state)}</State>}
      tools={
        <Button busy={busy} onClick={() => run(toggle)}>
          {started ? "Stop reading" : "Start reading"}
        </Button>
      }
    >
      {fault && <Notice tone="bad">{fault}</Notice>}
      {outcome}
      <Facts
        of={{
          Type: reader.type,
          At: reader.at && <code>{reader.at}</code>,
          Device: [identity?.maker, identity?.model, identity?.firmware].filter(Boolean).join(", "),
          Antennas: identity?.antennas,
          Groups: reader.groups.join(", "),
          Reads: figure(reader.counters.readsOut ?? 0),
        }}
      />
      {reader.can.includes("write") && <WriteTag reader={name} tag={tag} />}
    </Panel>
  );
}

function WriteTag({ reader, tag }: { reader: string; tag?: string }) {
  const { busy, outcome, run } = useAction();
  const [seen, setSeen] = useState<TagList["tags"]>([]);
  const suggestions = useId();

  async function scan(): Promise<string> {
    const { tags } = await call<TagList>(path`api/readers/${reader}/scan`, { method: "POST", body: {} });
    setSeen(tags.slice(0, 200));
    return `${counted(tags.length, "tag")} in view.${tags.length > 0 ? " The first field now suggests them." : ""}`;
  }

  async function write(body: Entries): Promise<string> {
    const { hex, id } = await call<WrittenEpc>(path`api/readers/${reader}/write-epc`, {
      method: "POST",
      body,
    });
    return `Written and read back: ${id} (${hex}).`;
  }

  return (
    <details open={tag !== undefined}>
      <summary>Write a tag</summary>
      <Form onSubmit={(entries) => run(() => write(entries))}>
        <Input
          wide
          required
          label="Its EPC now"
          name="tag"
          placeholder="Hex"
          initial={tag}
          list={suggestions}
        />
        <datalist id={suggestions}>
          {seen.map(({ hex, id }) => (
            <option key={hex} value={hex} label={id} />
          ))}
        </datalist>
        <Input
          wide
          required
          label="New EPC"
          name="epc"
          placeholder="Hex, URI, Digital Link or barcode string"
        />
        <label class="field">
          <span>Access password, if it has one</span>
          <input type="password" name="accessPassword" autocomplete="new-password" />
        </label>
        <div class="tools wide">
          <Button primary busy={busy}>
            Write
          </Button>
          <Button busy={busy} onClick={() => run(scan)}>
            Scan for tags
          </Button>
          <span class="note">Reading pauses during a write.</span>
        </div>
      </Form>
      {outcome}
    </details>
  );
}
