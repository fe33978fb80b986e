import type { Attempt, History } from "../../../revisions/model.ts";
import { useAction } from "../kit/action.tsx";
import { call } from "../kit/api.ts";
import { Button } from "../kit/form.tsx";
import { moment, words } from "../kit/format.ts";
import { Panel } from "../kit/layout.tsx";
import { Notice, State, type Tone } from "../kit/notice.tsx";

const SHOWN = 8;
const STATES: Record<Attempt["state"], [Tone, string]> = {
  checking: ["quiet", "is being checked"],
  swapping: ["quiet", "is being swapped in"],
  probation: ["warn", "is running on probation"],
  rollingBack: ["bad", "is being rolled back"],
  kept: ["good", "was kept"],
  refused: ["bad", "was refused"],
  rolledBack: ["bad", "was rolled back"],
};

export function Outcome({ attempt: { revision, state, reason, warnings = [] } }: { attempt: Attempt }) {
  const [tone, said] = STATES[state];
  return (
    <Notice tone={tone}>
      Revision <code>{revision}</code> {said}. {reason} {warnings.join(" ")}
    </Notice>
  );
}

export function Attempts({ history, onAttempt }: { history: History; onAttempt(id: string): void }) {
  const { busy, outcome, run } = useAction();
  async function rollBack(): Promise<void> {
    if (!confirm("Go back to the revision before this one?")) return;
    onAttempt((await call<Attempt>("api/revision/rollback", { method: "POST", body: {} })).id);
  }
  return (
    <Panel
      title="History"
      tools={
        <Button busy={busy} onClick={() => run(rollBack)}>
          Roll back
        </Button>
      }
    >
      {outcome}
      <ol class="list">
        {history.attempts.slice(0, SHOWN).map(({ id, action, by, time, state, reason }) => (
          <li key={id}>
            <span>
              <time>{moment(time)}</time> {action} <small>by {by}</small>
            </span>
            <State tone={STATES[state][0]}>{words(state)}</State>
            {reason && <small class="wide">{reason}</small>}
          </li>
        ))}
      </ol>
    </Panel>
  );
}
