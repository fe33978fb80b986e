import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { failureOf } from "./api.ts";
import { Notice } from "./notice.tsx";

export interface Action {
  busy: boolean;
  /** What the last run returned or threw, as a notice. */
  outcome: ComponentChildren;
  /** Does nothing while a run is under way, so a double click prints one label. */
  run(work: () => Promise<unknown>): Promise<void>;
}

/** Something that a button does. Work that returns text has it shown. */
export function useAction(afterwards?: () => void): Action {
  const [busy, setBusy] = useState(false);
  const [outcome, setOutcome] = useState<ComponentChildren>(null);
  async function run(work: () => Promise<unknown>): Promise<void> {
    if (busy) return;
    setBusy(true);
    setOutcome(null);
    try {
      const said = await work();
      if (typeof said === "string") setOutcome(<Notice tone="good">{said}</Notice>);
    } catch (error) {
      setOutcome(<Notice tone="bad">{failureOf(error).message}</Notice>);
    }
    setBusy(false);
    afterwards?.();
  }
  return { busy, outcome, run };
}
