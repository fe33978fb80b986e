import { type Clock, systemClock } from "../../drivers/clock.ts";
import { type IotTag, impinjWording, type Wording, zebraWording } from "./events.ts";

/** Through a function, such as one that publishes to a broker, or to a webhook. */
type Outlet = { publish(payload: string): unknown } | { url: string; secret: string };

export type IotShimOptions = Outlet & {
  /** The tags in view. */
  tags?: readonly (string | IotTag)[];
  /** How often the tags in view are reported: every 100 ms unless given. */
  everyMs?: number;
  clock?: Clock;
};

/** What it sends resolves once the outlet has taken it, and rejects if that refuses. */
export interface IotShim {
  /** These are reported again and again. What the outlet refuses of them is lost. */
  setTags(tags: readonly (string | IotTag)[]): void;
  /** Reports each once. */
  report(tags: readonly (string | IotTag)[]): Promise<void>;
  setInput(pin: number, high: boolean): Promise<void>;
  setAntenna(port: number, connected: boolean): Promise<void>;
  heartbeat(): Promise<void>;
  /** Sends one message as it is: half an event, or noise. */
  send(payload: string): Promise<void>;
  close(): Promise<void>;
}

const POST_TIMEOUT_MS = 10_000;

async function post({ url, secret }: { url: string; secret: string }, body: string): Promise<void> {
  const authorization = `Basic ${Buffer.from(`reader:${secret}`).toString("base64")}`;
  const headers = { authorization, "content-type": "application/json" };
  const response = await fetch(url, {
    method: "POST",
    headers,
    body,
    signal: AbortSignal.timeout(POST_TIMEOUT_MS),
  });
  const answer = await response.text();
  if (!response.ok) throw new Error(`The webhook answered ${response.status}: ${answer}`);
}

function startShim(wordingFor: (wall: () => number) => Wording, options: IotShimOptions): IotShim {
  const { everyMs = 100, clock = systemClock } = options;
  const wording = wordingFor(() => clock.wall());
  let inView = options.tags ?? [];
  let busy = false;

  async function send(payload: string): Promise<void> {
    await ("url" in options ? post(options, payload) : options.publish(payload));
  }

  /** A webhook gets a batch, and a broker one event a message. */
  async function sendEvents(events: unknown[]): Promise<void> {
    const messages = "url" in options ? [events] : events;
    await Promise.all(messages.map((message) => send(JSON.stringify(message))));
  }

  const report: IotShim["report"] = (tags) =>
    sendEvents(tags.map((tag) => wording.tag(typeof tag === "string" ? { hex: tag } : tag)));

  let cancelRound = clock.after(everyMs, async function round() {
    cancelRound = clock.after(everyMs, round);
    if (busy || inView.length === 0) return;
    busy = true;
    await report(inView).catch(() => {});
    busy = false;
  });

  return {
    setTags(tags) {
      inView = tags;
    },
    report,
    setInput: (pin, high) => sendEvents([wording.input(pin, high)]),
    setAntenna: (port, connected) => sendEvents([wording.antenna(port, connected)]),
    heartbeat: () => send(JSON.stringify(wording.heartbeat())),
    send,
    close: async () => cancelRound(),
  };
}

/** Stands in for an Impinj R700 that runs its IoT device interface. */
export const startImpinjIotShim = (options: IotShimOptions): IotShim => startShim(impinjWording, options);

/** Stands in for a Zebra reader that runs the IoT Connector. */
export const startZebraIotShim = (options: IotShimOptions): IotShim => startShim(zebraWording, options);
