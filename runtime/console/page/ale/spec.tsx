import { useEffect, useRef } from "preact/hooks";
import type { SpecStatus } from "../../../../actors/ale/engine.ts";
import { useAction } from "../kit/action.tsx";
import { call, path } from "../kit/api.ts";
import { Button, Form, Input } from "../kit/form.tsx";
import { Panel } from "../kit/layout.tsx";
import { Empty, Loaded, Notice, State } from "../kit/notice.tsx";
import { usePoll } from "../kit/poll.ts";
import { Report } from "./report.tsx";

export function Spec({ name, onGone }: { name: string; onGone(): void }) {
  const base = path`api/ale/specs/${name}`;
  const spec = usePoll<object>(base, { every: "once" });
  const status = usePoll<SpecStatus>(`${base}/status`);
  const polling = useAction(status.refresh);
  const removal = useAction();
  // A cycle may wait for a trigger for hours. Leaving the page releases the poll.
  const leaving = useRef(new AbortController());
  useEffect(() => () => leaving.current.abort(), []);

  const poll = () => call(`${base}/poll`, { method: "POST", signal: leaving.current.signal });
  async function undefine(): Promise<void> {
    if (!confirm(`Remove the spec ${name} and its subscribers?`)) return;
    await call(base, { method: "DELETE" });
    onGone();
  }

  const state = status.data?.state;
  return (
    <div class="stack">
      <Panel
        title={name}
        note={state && <State tone={state === "unrequested" ? "quiet" : "good"}>{state}</State>}
        tools={
          <>
            <Button onClick={() => removal.run(undefine)}>Undefine</Button>
            <Button primary busy={polling.busy} onClick={() => polling.run(poll)}>
              Poll
            </Button>
          </>
        }
      >
        {polling.busy && <Notice tone="quiet">Waiting for the cycle to end…</Notice>}
        {polling.outcome}
        {removal.outcome}
        <Loaded from={status} what="the spec">
          {({ lastReport }) =>
            lastReport ? <Report report={lastReport} /> : <Empty>No report yet. Poll to run a cycle.</Empty>
          }
        </Loaded>
        {spec.data && (
          <details>
            <summary>Definition</summary>
            <pre>{JSON.stringify(spec.data, null, 2)}</pre>
          </details>
        )}
      </Panel>
      {state && <Subscribers at={`${base}/subscribers`} />}
    </div>
  );
}

function Subscribers({ at }: { at: string }) {
  const subscribers = usePoll<string[]>(at);
  const { busy, outcome, run } = useAction(subscribers.refresh);
  const unsubscribe = (uri: string) => call(at + path`?uri=${uri}`, { method: "DELETE" });
  return (
    <Panel title="Subscribers">
      <Loaded from={subscribers} what="the subscribers">
        {(uris) =>
          uris.length === 0 ? (
            <p class="note">Nobody is sent its reports.</p>
          ) : (
            <ul class="list">
              {uris.map((uri) => (
                <li key={uri}>
                  <code>{uri}</code>
                  <Button onClick={() => run(() => unsubscribe(uri))}>Unsubscribe</Button>
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
      <Form onSubmit={(body, form) => run(() => call(at, { method: "POST", body }).then(() => form.reset()))}>
        <Input required label="Send reports to" name="uri" placeholder="http://, tcp:// or file:///" />
        <Button busy={busy}>Subscribe</Button>
      </Form>
      {outcome}
    </Panel>
  );
}
