import { harness } from "../../../actors/kit/harness.ts";
import { defineReader } from "../../../actors/readers/define-reader.ts";

/** A reader whose link and session do as the test says. `script` replaces parts of the session. */
export async function scripted({
  settings = {},
  script = {},
  can = [],
  open = async () => {},
  greet = async () => {},
} = {}) {
  const device = { calls: [], opens: [], closed: 0 };
  const step = (name) => async () => void device.calls.push(name);
  const definition = defineReader({
    description: "A test reader.",
    settings: {},
    can,
    address: { port: 1 },
    async driver(context) {
      Object.assign(device, context);
      context.link.onData((work) => work());
      await greet();
      const identity = { maker: "Acme", model: "R1" };
      return { identity, start: step("start"), stop: step("stop"), leave: step("leave"), ...script };
    },
  });
  async function openLink(_address, signal) {
    device.opens.push(signal);
    await open();
    signal.addEventListener("abort", () => device.closed++);
    return {
      write() {},
      close() {},
      /** `device.bytes(work)` delivers a chunk, which the driver handles by running `work`. */
      onData: (listener) => (device.bytes = (work = () => {}) => listener(work)),
      onClose: (listener) => (device.hangUp = (cause) => listener(new Error(cause))),
    };
  }
  const reader = harness(definition, { at: "tcp://device.test", ...settings }, { name: "door", openLink });
  device.see = (...tags) =>
    device.bytes(() => {
      for (const hex of tags) device.sink.sighting({ hex });
    });
  device.beat = () => device.bytes(() => device.sink.heartbeat());
  await reader.advance(0);
  return { reader, device };
}

export const never = () => new Promise(() => {});

/** The events since the last call, in a word each. */
export function story(reader) {
  return reader.take().map((event) => event.state ?? event.name ?? event.reads.map(({ hex }) => hex).join());
}
