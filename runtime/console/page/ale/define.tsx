import { useState } from "preact/hooks";
import { useAction } from "../kit/action.tsx";
import { call, path } from "../kit/api.ts";
import { Button, type Entries, Form, Input, Select } from "../kit/form.tsx";
import { Panel } from "../kit/layout.tsx";
import { usePoll } from "../kit/poll.ts";

export function Define({ onDefined }: { onDefined(name: string): void }) {
  const readers = usePoll<string[]>("api/ale/readers", { every: "once" }).data ?? [];
  const [pasting, setPasting] = useState(false);
  const { busy, outcome, run } = useAction();

  async function define({ name = "", text, ...entries }: Entries): Promise<void> {
    await call(path`api/ale/specs/${name}`, { method: "POST", body: text ?? specOf(entries) });
    onDefined(name);
  }

  return (
    <Panel
      title="Define a spec"
      tools={
        <Button onClick={() => setPasting(!pasting)}>{pasting ? "Use the form" : "Paste JSON or XML"}</Button>
      }
    >
      <Form onSubmit={(entries) => run(() => define(entries))}>
        <Input required label="Name" name="name" />
        {pasting ? (
          <label class="field wide">
            <span>ECSpec</span>
            <textarea name="text" rows={14} spellcheck={false} required />
          </label>
        ) : (
          <>
            <Select label="Logical reader" name="reader" options={readers} />
            <Input required label="Duration" name="duration" initial="2s" />
            <Select label="Report" name="reportSet" options={["CURRENT", "ADDITIONS", "DELETIONS"]} />
            <Input
              wide
              label="Only tags that match"
              name="pattern"
              placeholder="urn:epc:pat:sgtin-96:*.0614141.*.*"
            />
          </>
        )}
        <div class="tools wide">
          <Button primary busy={busy}>
            Define
          </Button>
        </div>
      </Form>
      {outcome}
    </Panel>
  );
}

function specOf({ reader, duration, reportSet, pattern }: Entries): object {
  const report = {
    reportName: reportSet?.toLowerCase(),
    reportSet,
    reportIfEmpty: true,
    filterSpec: pattern && { includePatterns: [pattern] },
    output: { includeEPC: true, includeCount: true },
  };
  return { logicalReaders: reader ? [reader] : [], boundarySpec: { duration }, reportSpecs: [report] };
}
