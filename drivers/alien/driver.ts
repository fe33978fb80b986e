import type { Cancel } from "../clock.ts";
import { ReadpointError } from "../errors.ts";
import type { LinkAddress } from "../link/link.ts";
import type { DeviceIdentity, ReaderDriver, ReaderSession } from "../reader.ts";
import { alienAccess, clearTarget } from "./access.ts";
import { Dialogue } from "./dialogue.ts";
import { type Credentials, logIn } from "./login.ts";
import { errorIn, TAG_FORMAT } from "./protocol.ts";
import { readTagList } from "./tag-list.ts";

export interface AlienSettings extends Credentials {
  at: Pick<LinkAddress, "kind">;
  /** Unless given, on any link but a serial one. */
  login?: boolean;
  antennas?: number[];
  /** dBm. */
  power?: number;
  /** Milliseconds between two fetches of the tag list. */
  poll: number;
}

/** The reader reads on its own, in AutoMode, and the driver fetches the list of what it found. */
export const alienDriver: ReaderDriver<AlienSettings> = async (context, settings): Promise<ReaderSession> => {
  const { sink, clock } = context;
  const dialogue = new Dialogue(context);
  if (settings.login ?? settings.at.kind !== "serial") await logIn(dialogue, settings);

  async function fetchTags(): Promise<void> {
    readTagList(await dialogue.demand("get TagList"), sink);
    sink.heartbeat();
  }

  // On a serial line, this also ends half a command that an earlier process left.
  await dialogue.get("ReaderName");
  const identity = await identityOf(dialogue);
  await chooseFormat(dialogue);
  // AutoMode outlives a connection, and the list then holds what passed in the meantime.
  if (/^on$/i.test((await dialogue.get("AutoMode")) ?? "")) await fetchTags();
  await configure(dialogue, settings, identity);

  /** Stands for one stretch of reading, so that a fetch which outlasts its stretch does not poll on. */
  let polling: { cancel?: Cancel } | undefined;
  function pollSoon(stretch: { cancel?: Cancel }): void {
    if (polling !== stretch) return;
    stretch.cancel = clock.after(settings.poll, () => {
      fetchTags().then(
        () => pollSoon(stretch),
        (error: Error) => sink.fail(error),
      );
    });
  }

  return {
    identity,
    access: alienAccess(dialogue, sink),
    async start() {
      if (polling) return;
      const stretch = {};
      polling = stretch;
      await dialogue.demand("AutoMode = On");
      pollSoon(stretch);
    },
    async stop() {
      if (!polling) return;
      polling.cancel?.();
      polling = undefined;
      await dialogue.demand("AutoMode = Off");
      // For what was read since the last poll.
      await fetchTags();
    },
    async probe() {
      await dialogue.get("ReaderName");
    },
  };
};

async function identityOf(dialogue: Dialogue): Promise<DeviceIdentity> {
  const type = await dialogue.get("ReaderType");
  const version = await dialogue.ask("get ReaderVersion");
  const lastAntenna = (await dialogue.get("MaxAntenna")) ?? "";
  return {
    maker: "Alien",
    model: /Model: *(\S+)/i.exec(type ?? "")?.[1] ?? type,
    firmware: errorIn(version) ? undefined : /\d{1,4}(\.\w{1,8}){1,4}/.exec(version)?.[0],
    antennas: /^\d{1,2}$/.test(lastAntenna) ? Number(lastAntenna) + 1 : undefined,
  };
}

/** Only a custom format has the signal strength, and old models have no custom format. */
async function chooseFormat(dialogue: Dialogue): Promise<void> {
  const refusal = errorIn(await dialogue.ask(`TagListCustomFormat = ${TAG_FORMAT}`));
  await dialogue.demand(`TagListFormat = ${refusal ? "Text" : "Custom"}`);
}

async function configure(
  dialogue: Dialogue,
  { antennas, power }: AlienSettings,
  identity: DeviceIdentity,
): Promise<void> {
  const count = identity.antennas;
  const missing = antennas?.find((antenna) => count !== undefined && antenna > count);
  if (missing) {
    throw new ReadpointError(
      "invalid",
      `The reader has no antenna ${missing}. Name only antennas from 1 to ${count}.`,
    );
  }
  await dialogue.demand("AutoModeReset");
  // Each entry then stays listed until it is fetched, and no longer.
  await dialogue.demand("PersistTime = -1");
  await clearTarget(dialogue);
  // Old models lack these two.
  await dialogue.ask("AcqG2MaskAction = Include");
  await dialogue.ask("TagListAntennaCombine = Off");
  if (antennas)
    await dialogue.demand(`AntennaSequence = ${antennas.map((antenna) => antenna - 1).join(",")}`);
  if (power !== undefined) await dialogue.demand(`RFLevel = ${Math.round(power * 10)}`);
}
