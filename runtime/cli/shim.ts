import { quote, ReadpointError } from "../../drivers/errors.ts";
import { SHIMS } from "../../firmware-shims/catalog.ts";
import { type Cue, cuesOf, replay } from "../../firmware-shims/replay.ts";
import type { Place } from "../../firmware-shims/serve/serve.ts";
import { parseListen } from "../http/settings.ts";
import { type Caller, chooseDriver, type LineFlags } from "./choose-driver.ts";
import { DECODERS } from "./decode/decoders.ts";
import { readRecording } from "./decode/recording.ts";
import { serve } from "./serve.ts";
import { Director } from "./shim/director.ts";
import { loadScript } from "./shim/script.ts";
import { Stage } from "./shim/stage.ts";
import { tagKindOf } from "./shim/tag-kinds.ts";

interface Options extends LineFlags {
  readonly listen?: string;
  readonly pty?: string | true;
  readonly to?: string;
  readonly secret?: string;
  readonly tags?: string[];
  readonly script?: string;
  readonly replay?: string;
  readonly json?: boolean;
}

/** Stands in for a device until a signal. Its first line of output is the address, and a printer's labels follow. */
export default async function shim(driver: string, options: Options, caller: Caller): Promise<void> {
  const [name, start] = chooseDriver(SHIMS, driver, options, caller);
  const isPrinter = name === "zpl";
  if (isPrinter && (options.tags ?? options.replay))
    caller.error("A printer takes neither --tags nor --replay.");
  if (name.endsWith("-iot") !== (options.to !== undefined)) {
    caller.error("impinj-iot and zebra-iot call the gateway and need --to URL. No other shim takes it.");
  }
  const { format, pattern, to, secret } = options;
  const kind = tagKindOf(format);
  const cues = options.replay === undefined ? undefined : await loadCues(name, options.replay, options);

  await serve(async (log) => {
    const onLabel = (label: object) => console.log(JSON.stringify(label));
    const device = await start({
      ...placeOf(options),
      format,
      pattern,
      to,
      secret,
      onLabel,
      onTrouble: log.warn,
    });
    const stage = new Stage(device, kind);
    const director = new Director(stage, log);
    try {
      if (options.script !== undefined) void director.play(loadScript(options.script, stage));
      else if (cues) void replay(device, cues, director.signal);
      else if (!isPrinter) stage.parse(["arrive", ...(options.tags ?? kind.examples)].join(" "))();
    } catch (error) {
      await device.close();
      throw error;
    }
    console.log(options.json ? JSON.stringify({ at: device.at }) : device.at);
    void director.obeyInput();
    return { stop: () => director.stop().then(() => device.close()) };
  });
}

function placeOf({ pty, listen }: Options): Place {
  if (pty !== undefined) return pty === true ? { on: "pty" } : { on: "pty", path: pty };
  return listen === undefined ? {} : parseListen(listen);
}

async function loadCues(driver: string, path: string, flags: LineFlags): Promise<Cue[]> {
  const decoder = await DECODERS[driver]?.(flags);
  const cues = decoder ? cuesOf(driver, await readRecording(path, decoder)) : [];
  if (cues.length > 0) return cues;
  const remedy = `See what is in it with: readpoint decode ${driver} FILE`;
  throw new ReadpointError("invalid", `${quote(path)} holds nothing to replay. ${remedy}`);
}
