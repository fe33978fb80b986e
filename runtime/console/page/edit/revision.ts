import { useEffect, useState } from "preact/hooks";
import type { OutputOf } from "../../../../actors/kit/operations.ts";
import type { Preview } from "../../../revisions/model.ts";
import type { revisionOperations } from "../../../revisions/operations.ts";
import { call, type Failure, failureOf } from "../kit/api.ts";

export type Revision = OutputOf<typeof revisionOperations.getRevision>;
export type Problem = Preview["problems"][number];

export interface Draft {
  text: string;
  /** The revision that it began as. */
  base: Revision;
}

const TYPING_PAUSE_MS = 400;

/** Outlives the page, so that a look at the tree does not lose an edit. */
let kept: Draft | undefined;
addEventListener("beforeunload", (event) => {
  if (kept) event.preventDefault();
});

export function useDraft(): [Draft | undefined, (draft?: Draft) => void] {
  const [draft, setDraft] = useState(kept);
  function change(next?: Draft): void {
    kept = next?.text === next?.base.text ? undefined : next;
    setDraft(kept);
  }
  return [draft, change];
}

export interface Verdict {
  /** Whether it is about the draft as it is now. An older one keeps problems from flickering. */
  current: boolean;
  preview?: Preview;
  failure?: Failure;
}

/** What the gateway makes of a draft. It is asked again when `running` changes. */
export function useVerdict(draft: Draft | undefined, running: string): Verdict {
  const [judged, setJudged] = useState<{ text?: string; preview?: Preview; failure?: Failure }>({});
  useEffect(() => {
    if (!draft) return setJudged({});
    const { text, base } = draft;
    const outdated = new AbortController();
    const { signal } = outdated;
    async function check(): Promise<void> {
      try {
        const body = { text, base: base.id };
        setJudged({ text, preview: await call("api/revision/check", { method: "POST", body, signal }) });
      } catch (error) {
        if (signal.aborted) return;
        const failure = failureOf(error);
        setJudged({ text, failure });
        if (failure.status === 0 && !document.hidden) timer = window.setTimeout(check, 5 * TYPING_PAUSE_MS);
      }
    }
    let timer = window.setTimeout(check, TYPING_PAUSE_MS);
    return () => {
      clearTimeout(timer);
      outdated.abort();
    };
  }, [draft, running]);
  return { ...judged, current: judged.text === draft?.text };
}
