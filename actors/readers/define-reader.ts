import * as v from "valibot";
import { type AddressDefaults, parseAddress } from "../../drivers/link/address.ts";
import type { LinkAddress } from "../../drivers/link/link.ts";
import type { Capability, ReaderDriver } from "../../drivers/reader.ts";
import { type ActorDefinition, defineActor } from "../kit/define-actor.ts";
import { about, parsed } from "../kit/settings.ts";
import { readerMachine } from "./machine.ts";
import { commonSettings, type ReaderSettings } from "./settings.ts";

type SettingsOf<Entries extends v.ObjectEntries> = ReaderSettings & { at: LinkAddress } & v.InferOutput<
    v.StrictObjectSchema<Entries, undefined>
  >;

export interface ReaderDefinition<Entries extends v.ObjectEntries> {
  description: string;
  /** The driver's own settings. In the tree file they stand beside `at` and the common ones. */
  settings: Entries;
  /** The device API refuses what is not listed here. */
  can?: readonly Capability[];
  /** What `at` may leave out. */
  address: AddressDefaults;
  driver: ReaderDriver<SettingsOf<NoInfer<Entries>>>;
}

/** Puts a driver behind the reader machine. */
export function defineReader<Entries extends v.ObjectEntries>(
  reader: ReaderDefinition<Entries>,
): ActorDefinition<SettingsOf<Entries>> {
  const at = about(
    "Where the device is: tcp://HOST:PORT, serial:///dev/NAME?baud=RATE, or listen://HOST:PORT if it dials in.",
    parsed((text) => parseAddress(text, reader.address)),
  );
  const schema: v.GenericSchema = v.strictObject({ at, ...commonSettings, ...reader.settings });
  // The casts say the same thing twice: the machine hands the driver what this schema made.
  return defineActor({
    kind: "reader",
    version: 1,
    description: reader.description,
    settings: schema as v.GenericSchema<unknown, SettingsOf<Entries>>,
    consumes: [],
    emits: ["reads", "status", "misc"],
    logic: readerMachine(reader.driver as ReaderDriver<ReaderSettings>, reader.can ?? []),
  });
}
