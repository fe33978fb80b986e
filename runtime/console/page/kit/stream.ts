import { useEffect, useRef, useState } from "preact/hooks";
import { serverSent } from "../../../client/server-sent.ts";
import { ask, type Failure, failureOf } from "./api.ts";
import { POLL_MS, useVisible } from "./poll.ts";

/** The server sends a comment every 15 s, so a link that is quiet for longer is dead. */
const SILENCE_MS = 40_000;

export interface Streamed {
  open: boolean;
  failure?: Failure;
}

/** Follows server-sent events while the tab is visible, and connects again when they break off. */
export function useStream<Item>(to: string | undefined, onItem: (item: Item) => void): Streamed {
  const [state, setState] = useState<Streamed>({ open: false });
  const [attempt, setAttempt] = useState(0);
  const visible = useVisible();
  const latest = useRef(onItem);
  latest.current = onItem;

  useEffect(() => {
    if (!visible || to === undefined) return setState({ open: false });
    const link = new AbortController();
    let wanted = true;
    let timer: number | undefined;
    const after = (ms: number, act: () => void): void => {
      clearTimeout(timer);
      timer = window.setTimeout(act, ms);
    };
    async function* chunksOf({ body }: Response): AsyncGenerator<Uint8Array> {
      for (const reader = body?.getReader(); reader; ) {
        after(SILENCE_MS, () => link.abort());
        const { value } = await reader.read();
        if (!value) return;
        yield value;
      }
    }
    async function follow(from: string): Promise<void> {
      const response = await ask(from, { signal: link.signal });
      setState({ open: true });
      for await (const item of serverSent(chunksOf(response))) latest.current(item as Item);
    }
    follow(to).catch((error) => {
      if (!wanted) return;
      const failure = failureOf(error);
      setState({ open: false, failure });
      if (![400, 401, 403].includes(failure.status)) after(POLL_MS, () => setAttempt(attempt + 1));
    });
    return () => {
      wanted = false;
      clearTimeout(timer);
      link.abort();
    };
  }, [to, visible, attempt]);

  return state;
}
