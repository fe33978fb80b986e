import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";
import type { Sighting } from "../../drivers/reader.ts";
import type { Shim, ShimOptions } from "../shim.ts";
import type { IotShim, IotShimOptions } from "./shim.ts";

const HEARTBEAT_MS = 5000;
const FORMS = "http://HOST:PORT/hooks/NAME with --secret, or mqtt://HOST:PORT/TOPIC";

/** Has an IoT reader's shim send to a webhook or a broker. Like the reader, it keeps trying while refused. */
export async function sendingTo(
  start: (options: IotShimOptions) => IotShim,
  options: ShimOptions,
): Promise<Shim> {
  const { at, outlet, close } = await outletOf(options);
  const shim = start(outlet);
  let inView: readonly Sighting[] = [];
  let isPlugged = true;
  let isHeard = false;
  let lastTrouble: string | undefined;

  async function attempt(send: () => Promise<void>): Promise<void> {
    if (!isPlugged) return;
    const trouble = await send().then(
      () => undefined,
      (error) => `Cannot send to ${at}: ${messageOf(error.cause ?? error)}`,
    );
    if (trouble !== undefined && trouble !== lastTrouble) options.onTrouble?.(trouble);
    lastTrouble = trouble;
    isHeard = trouble === undefined;
  }

  async function plug(plugged: boolean): Promise<void> {
    isPlugged = plugged;
    shim.setTags(plugged ? inView : []);
  }

  const beat = () => void attempt(() => shim.heartbeat());
  const beating = setInterval(beat, HEARTBEAT_MS);
  beat();

  return {
    at,
    faults: { antenna: (on) => void attempt(() => shim.setAntenna(1, !on)) },
    isReading: () => isPlugged && isHeard,
    setTags(tags) {
      inView = tags;
      void plug(isPlugged);
    },
    report: (tags) => void attempt(() => shim.report(tags)),
    send: (bytes) => void attempt(() => shim.send(Buffer.from(bytes).toString())),
    unplug: () => plug(false),
    plugIn: () => plug(true),
    async close() {
      clearInterval(beating);
      isPlugged = false;
      await shim.close();
      await close?.();
    },
  };
}

interface Outlet {
  /** Without a password. */
  at: string;
  outlet: IotShimOptions;
  close?(): Promise<void>;
}

async function outletOf({ to = "", secret }: ShimOptions): Promise<Outlet> {
  const url = URL.canParse(to) ? new URL(to) : undefined;
  const at = `${url?.protocol}//${url?.host}${url?.pathname}`;
  if (url && /^https?:$/.test(url.protocol) && secret) return { at, outlet: { url: at, secret } };
  const topic = url?.pathname.slice(1) ?? "";
  if (!url || !/^mqtts?:$/.test(url.protocol) || !/^[^+]+$/.test(topic)) {
    throw new ReadpointError("invalid", `The shim cannot send to ${quote(to)}. Give --to ${FORMS}.`);
  }
  const { default: mqtt } = await import("mqtt");
  const client = mqtt.connect(to, { connectTimeout: HEARTBEAT_MS });
  let obstacle = "the broker does not answer";
  client.on("error", (error) => {
    obstacle = messageOf(error);
  });
  await new Promise<unknown>((done) => client.once("connect", done).once("close", () => done(undefined)));
  async function publish(payload: string): Promise<void> {
    if (!client.connected) throw new Error(obstacle);
    await client.publishAsync(topic, payload);
  }
  return { at, outlet: { publish }, close: () => client.endAsync(true) };
}
