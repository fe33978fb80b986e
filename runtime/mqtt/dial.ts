// Joins one session to the facade, and tells the statechart how it fares.
import { fromCallback } from "xstate";
import type { Host } from "../../actors/kit/host.ts";
import { type Presence, topicOf } from "../../actors/kit/topics.ts";
import { messageOf, quote } from "../../drivers/errors.ts";
import type { MqttFacade } from "./facade.ts";
import { MAX_MESSAGE_BYTES, Session } from "./session.ts";
import { type MqttSettings, parseBrokerUrl } from "./settings.ts";
import { readTlsFiles } from "./tls.ts";

export interface MqttOptions {
  clientId: string;
  /** Makes the paths of certificates absolute. */
  resolve(path: string): string;
  /** The gateway whose `status` topic this connection keeps. */
  presence?: string;
}

export interface Dial extends MqttOptions {
  host: Host;
  facade: MqttFacade;
  settings: MqttSettings;
  version: 4 | 5;
}

export type DialEvent = { type: "accepted" } | { type: "subscribed" } | { type: "closed"; cause: unknown };

const RETAINED = { qos: 1, retain: true } as const;
const LOST: Presence = { version: 1, state: "offline", reason: "lost" };
const STOPPED: Presence = { version: 1, state: "offline", reason: "stopped" };

export const dial = fromCallback<{ type: "leave" }, Dial>(({ input, sendBack, receive }) => {
  const { host, facade, presence } = input;
  const report = host.guard((event: DialEvent) => sendBack(event));
  let session: Session | undefined;
  let leaving = false;
  let stopped = false;

  function stop(): void {
    stopped = true;
    host.signal.removeEventListener("abort", stop);
    session?.close();
  }

  async function announce(state: Presence): Promise<void> {
    if (presence === undefined) return;
    await session
      ?.publish(topicOf(presence, "status"), Buffer.from(JSON.stringify(state)), RETAINED)
      .catch(host.guard((error) => host.log.warn(`The status was not published. ${messageOf(error)}`)));
  }

  async function takeIntoUse(session: Session): Promise<void> {
    report({ type: "accepted" });
    await facade.attach({ session, onRefused: host.guard((filters) => host.fault(refusal(filters))) });
    if (leaving || stopped) return;
    // Only now, so that whoever sees `online` can be heard.
    void announce({ version: 1, state: "online", since: new Date(host.clock.wall()).toISOString() });
    report({ type: "subscribed" });
  }

  async function leave(): Promise<void> {
    leaving = true;
    await announce(STOPPED);
    session?.end();
  }

  async function open(): Promise<void> {
    // Bundled, a CommonJS package that is imported this way has only its default export.
    const { connect } = (await import("mqtt")).default;
    if (stopped) return;
    const opening: Session = new Session(connect, clientOptions(input), {
      opened: host.guard(() => takeIntoUse(opening)),
      message: host.guard((message, ids) => {
        if (message.payload.length > MAX_MESSAGE_BYTES) host.count("oversized");
        else facade.deliver(message, ids);
      }),
      closed(cause) {
        facade.detach(opening);
        if (!stopped) report({ type: "closed", cause });
      },
    });
    session = opening;
  }

  host.signal.addEventListener("abort", stop);
  receive(host.guard(leave));
  open().catch((cause) => report({ type: "closed", cause }));
  return stop;
});

/** Certificates are read for each attempt, so a renewed one needs no restart. */
function clientOptions({ settings, version, clientId, resolve, presence }: Dial) {
  const { protocol, host, port, path, username, password } = parseBrokerUrl(settings.url);
  return {
    protocol,
    hostname: host,
    port,
    ...(protocol.startsWith("ws") && { path }),
    protocolVersion: version,
    clientId,
    username: settings.username ?? username,
    password: settings.password || password,
    keepalive: Math.round(settings.keepalive / 1000),
    ...readTlsFiles(settings, resolve),
    ...(presence !== undefined && {
      will: { topic: topicOf(presence, "status"), payload: JSON.stringify(LOST), ...RETAINED },
    }),
  };
}

function refusal(filters: string[]): string | undefined {
  if (filters.length === 0) return undefined;
  return `The broker refused the subscription to ${filters.map(quote).join(", ")}. Check its ACL.`;
}
