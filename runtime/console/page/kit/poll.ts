import { useEffect, useState } from "preact/hooks";
import { call, type Failure, failureOf } from "./api.ts";

export const POLL_MS = 2000;

/** After a failure, `data` is the last good answer. */
export interface Polled<Data> {
  data?: Data;
  failure?: Failure;
  refresh(): void;
}

export function useVisible(): boolean {
  const [visible, setVisible] = useState(!document.hidden);
  useEffect(() => {
    const note = () => setVisible(!document.hidden);
    document.addEventListener("visibilitychange", note);
    return () => document.removeEventListener("visibilitychange", note);
  }, []);
  return visible;
}

interface Polling<Data> {
  /** Milliseconds from an answer to the next request. `"once"` repeats only what got no answer. */
  every?: number | "once";
  /** In place of a GET of `key`. */
  load?(): Promise<Data>;
}

/** Keeps the answer to a GET fresh while the tab is visible, with one request at a time. */
export function usePoll<Data>(key: string, { every = POLL_MS, load }: Polling<Data> = {}): Polled<Data> {
  const [held, setHeld] = useState<{ key: string; data?: Data; failure?: Failure }>({ key });
  const [round, setRound] = useState(0);
  const active = useVisible() || every === "once";

  useEffect(() => {
    if (!active) return;
    let wanted = true;
    let timer: number | undefined;
    async function poll(): Promise<void> {
      try {
        const data = await (load ? load() : call<Data>(key));
        if (!wanted) return;
        setHeld({ key, data });
        if (every !== "once") timer = window.setTimeout(poll, every);
      } catch (error) {
        if (!wanted) return;
        const failure = failureOf(error);
        setHeld((last) => ({ key, data: last.key === key ? last.data : undefined, failure }));
        const final = every === "once" ? failure.status > 0 : [401, 403].includes(failure.status);
        if (!final && !document.hidden) timer = window.setTimeout(poll, POLL_MS);
      }
    }
    void poll();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [key, every, active, round]);

  return { ...(held.key === key && held), refresh: () => setRound((last) => last + 1) };
}
