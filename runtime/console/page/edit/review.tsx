import { useMemo } from "preact/hooks";
import type { Attempt, RevisionStatus } from "../../../revisions/model.ts";
import { useAction } from "../kit/action.tsx";
import { call } from "../kit/api.ts";
import { Button, Form, Select } from "../kit/form.tsx";
import { Facts, Panel } from "../kit/layout.tsx";
import { Empty, Notice } from "../kit/notice.tsx";
import { diff } from "./diff.ts";
import type { Draft, Verdict } from "./revision.ts";

const PROBATIONS: Record<string, number> = {
  "30 s": 30_000,
  "5 s": 5000,
  "5 min": 300_000,
  "1 h": 3_600_000,
};
const TONES = { "+": "good", "-": "bad", " ": "", "…": "" };

interface ReviewProps {
  draft?: Draft;
  verdict: Verdict;
  running: RevisionStatus;
  onDraft(draft?: Draft): void;
  onAttempt(id: string): void;
}

/** What a draft would do, and the button that does it. */
export function Review({ draft, verdict, running, onDraft, onAttempt }: ReviewProps) {
  const { busy, outcome, run } = useAction();
  const lines = useMemo(() => (draft ? diff(draft.base.text, draft.text) : []), [draft]);
  if (!draft) {
    return (
      <Panel title="Changes">
        <Empty>None yet. They show here before you apply them.</Empty>
      </Panel>
    );
  }
  const { current, preview, failure } = verdict;
  const isSound = current && preview?.problems.length === 0;
  const changes = Object.entries(preview?.changes ?? {}).map(([kind, names]) => [kind, names.join(", ")]);

  async function apply({ text, base }: Draft, probation?: number): Promise<void> {
    const body = { text, base: base.id, probation };
    const attempt = await call<Attempt>("api/revision", { method: "PUT", body });
    onAttempt(attempt.id);
    if (attempt.state === "probation" || attempt.state === "kept") onDraft();
  }

  return (
    <Panel
      title="Changes"
      note={!current && "Checking…"}
      tools={<Button onClick={() => onDraft()}>Discard</Button>}
    >
      {failure && <Notice tone="bad">{failure.message}</Notice>}
      {preview?.problems.map(({ line, path, message }) => (
        <Notice key={`${line} ${message}`} tone="bad">
          <b class="culprit">{[`Line ${line}`, path.slice(-2).join(".")].filter(Boolean).join(", ")}</b>{" "}
          {message}
        </Notice>
      ))}
      <pre class="diff">
        {lines.map(({ mark, text }, index) => (
          <span key={index} class={TONES[mark]}>{`${mark} ${text}\n`}</span>
        ))}
      </pre>
      <Facts of={Object.fromEntries(changes)} />
      <Form onSubmit={({ probation = "" }) => run(() => apply(draft, PROBATIONS[probation]))}>
        <Select label="Probation" name="probation" options={Object.keys(PROBATIONS)} />
        <Button primary busy={busy} disabled={!isSound || running.state !== "idle"}>
          Apply
        </Button>
      </Form>
      {outcome}
      <p class="note">If an actor that it touches fails during probation, the gateway goes back by itself.</p>
    </Panel>
  );
}
