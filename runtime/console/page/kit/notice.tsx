import type { ComponentChildren } from "preact";
import type { Polled } from "./poll.ts";
import type { Streamed } from "./stream.ts";

export type Tone = "good" | "warn" | "bad" | "quiet";

export function Notice({ tone, children }: { tone: Tone; children: ComponentChildren }) {
  return (
    <div class={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      {children}
    </div>
  );
}

export function Empty({ children }: { children: ComponentChildren }) {
  return <p class="empty">{children}</p>;
}

/** A state in words, with a mark whose shape and colour repeat it. */
export function State({ tone, children }: { tone: Tone; children: ComponentChildren }) {
  return <span class={`state ${tone}`}>{children}</span>;
}

interface LoadedProps<Data> {
  from: Polled<Data>;
  /** Such as "the readers". */
  what: string;
  children(data: Data): ComponentChildren;
}

/** Shows an answer, or why there is none yet. A lost connection is announced once, by the frame. */
export function Loaded<Data>({ from: { data, failure }, what, children }: LoadedProps<Data>) {
  return (
    <>
      {failure && (data === undefined || failure.status > 0) && (
        <Notice tone={failure.status === 403 ? "quiet" : "bad"}>
          Could not load {what}. {failure.message}
        </Notice>
      )}
      {data !== undefined ? children(data) : !failure && <Empty>Loading {what}…</Empty>}
    </>
  );
}

export function StreamTrouble({ of: { failure } }: { of: Streamed }) {
  if (!failure) return null;
  if (failure.status === 400) return <Notice tone="bad">{failure.message}</Notice>;
  return (
    <Notice tone="warn">The live feed is interrupted, and is being tried again. {failure.message}</Notice>
  );
}
