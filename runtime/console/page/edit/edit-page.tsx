import { useRef, useState } from "preact/hooks";
import type { History } from "../../../revisions/model.ts";
import { call } from "../kit/api.ts";
import { Button } from "../kit/form.tsx";
import { Heading } from "../kit/layout.tsx";
import { Loaded } from "../kit/notice.tsx";
import { type Polled, usePoll } from "../kit/poll.ts";
import type { PageProps } from "../pages.ts";
import { Attempts, Outcome } from "./attempts.tsx";
import { Forms } from "./forms.tsx";
import { Review } from "./review.tsx";
import { type Draft, type Revision, useDraft, useVerdict } from "./revision.ts";
import { YamlEditor } from "./yaml-editor.tsx";

export function EditPage({ subject }: PageProps) {
  const history = usePoll<History>("api/revision/history");
  const [asYaml, setAsYaml] = useState(false);
  const tabs = (
    <div class="tabs">
      <button type="button" aria-pressed={!asYaml} onClick={() => setAsYaml(false)}>
        Forms
      </button>
      <button type="button" aria-pressed={asYaml} onClick={() => setAsYaml(true)}>
        YAML
      </button>
    </div>
  );
  return (
    <>
      <Heading title="Edit" note="Nothing changes until you apply it." tools={history.data && tabs} />
      <Loaded from={history} what="the revision">
        {(data) => <Editor history={{ ...history, data }} asYaml={asYaml} actor={subject} />}
      </Loaded>
    </>
  );
}

interface EditorProps {
  history: Polled<History> & { data: History };
  asYaml: boolean;
  actor?: string;
}

function Editor({ history, asYaml, actor }: EditorProps) {
  const { running, attempts } = history.data;
  const revision = usePoll(`revision ${running.id}`, {
    every: "once",
    load: () => call<Revision>("api/revision"),
  });
  const [draft, setDraft] = useDraft();
  const verdict = useVerdict(draft, running.id);
  /** The attempt that this page began, and the draft that went into it. */
  const [followed, follow] = useState<{ id: string; applied?: Draft }>();
  const review = useRef<HTMLDivElement>(null);
  const problems = verdict.preview?.problems ?? [];
  const attempt = running.state === "idle" ? attempts.find(({ id }) => id === followed?.id) : attempts[0];

  function began(id: string): void {
    follow({ id, applied: draft });
    history.refresh();
  }

  return (
    <>
      {attempt && <Outcome attempt={attempt} />}
      {attempt?.state === "rolledBack" && followed?.applied && !draft && (
        <div class="tools">
          <Button onClick={() => setDraft(followed.applied)}>Take up that edit again</Button>
        </div>
      )}
      <div class="split wide-side">
        <div class="stack">
          <Loaded from={{ ...revision, data: draft?.base ?? revision.data }} what="the revision">
            {(base) => {
              const editing = {
                text: draft?.text ?? base.text,
                problems,
                onChange: (text: string) => setDraft({ text, base }),
              };
              return asYaml ? (
                <YamlEditor {...editing} />
              ) : (
                <Forms {...editing} chosen={actor} modules={base.modules} />
              );
            }}
          </Loaded>
          {draft && (
            <div class="to-review">
              <Button primary onClick={() => review.current?.scrollIntoView()}>
                See the changes
              </Button>
            </div>
          )}
        </div>
        <div class="stack sticky" ref={review}>
          <Review draft={draft} verdict={verdict} running={running} onDraft={setDraft} onAttempt={began} />
          <Attempts history={history.data} onAttempt={began} />
        </div>
      </div>
    </>
  );
}
