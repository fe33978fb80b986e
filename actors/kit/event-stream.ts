import type { Cancel, Clock } from "../../drivers/clock.ts";

/** How far a listener may fall behind. */
const MOST_UNSENT_BYTES = 2 ** 20;
/** A comment this often keeps proxies from closing a quiet stream, and shows both ends a dead link. */
const KEEPALIVE_MS = 15_000;

/** Starts sending, and returns what stops it. A value is sent as JSON. */
export type Subscribe = (send: (value: unknown) => void, end: (reason: string) => void) => Cancel;

/**
 * An answer of server-sent events: one `message` for each value and, if this side ends it, a last event `end`
 * with `{ reason }`. A slow listener is cut off, so what a listener did get has no gaps. `owner` may be a `Host`.
 */
export function eventStream(owner: { clock: Clock; signal: AbortSignal }, subscribe: Subscribe): Response {
  const cleanups: Cancel[] = [];
  let cancelKeepalive: Cancel | undefined;
  let open = true;

  function release(): void {
    open = false;
    cancelKeepalive?.();
    for (const cleanup of cleanups.splice(0)) cleanup();
  }

  function start(controller: ReadableStreamDefaultController<Uint8Array>): void {
    const end = (reason: string): void => {
      if (!open) return;
      release();
      controller.enqueue(Buffer.from(`event: end\ndata: ${JSON.stringify({ reason })}\n\n`));
      controller.close();
    };
    const write = (text: string): void => {
      if (!open) return;
      if ((controller.desiredSize ?? 0) > 0) controller.enqueue(Buffer.from(text));
      else end("This listener fell too far behind. Take events faster, or ask for fewer.");
    };
    const keepAlive = (): void => {
      write(":\n\n");
      if (open) cancelKeepalive = owner.clock.after(KEEPALIVE_MS, keepAlive);
    };
    const onAbort = (): void => end("The actor behind this stream stopped. Listen again.");

    if (owner.signal.aborted) return void onAbort();
    cleanups.push(subscribe((value) => write(`data: ${JSON.stringify(value)}\n\n`), end));
    owner.signal.addEventListener("abort", onAbort);
    cleanups.push(() => owner.signal.removeEventListener("abort", onAbort));
    if (open) keepAlive();
    else release();
  }

  const strategy = new ByteLengthQueuingStrategy({ highWaterMark: MOST_UNSENT_BYTES });
  return new Response(new ReadableStream({ start, cancel: release }, strategy), {
    // The second header keeps nginx from holding events back.
    headers: { "content-type": "text/event-stream", "x-accel-buffering": "no" },
  });
}
