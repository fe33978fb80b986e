import { NO_MASK, spacedHex } from "../../drivers/alien/protocol.ts";
import type { Clock } from "../../drivers/clock.ts";
import type { Sighting } from "../../drivers/reader.ts";
import { BANKS, type TagFailure } from "../../drivers/tag-access.ts";
import { Gen2Error, Gen2Tag, type Mask, type TagField } from "../tag-field.ts";
import { TagList } from "./tag-list.ts";

/** Each setting's value from the factory, and what it may be set to. */
const SETTINGS = {
  ReaderName: ["Alien RFID Reader", /^.+$/],
  ReaderType: ["Alien RFID Tag Reader, Model: readpoint-shim (Four Antenna / Gen 2)"],
  ReaderVersion: ["00.00.01"],
  MaxAntenna: ["3"],
  AntennaSequence: ["0,1,2,3", /^[0-3](, ?[0-3])*$/],
  RFLevel: ["290", /^(1[7-9]\d|2[0-8]\d|290)$/],
  AutoMode: ["Off", /^(On|Off)$/i],
  PersistTime: ["-1", /^-1$/],
  TagListFormat: ["Text", /^(Text|Custom)$/i],
  TagListCustomFormat: ["%i", /^.+$/],
  TagListAntennaCombine: ["Off", /^Off$/i],
  AcqG2Mask: [NO_MASK, /^(0|[1-3], ?\d+, ?(1?\d?\d|2[0-4]\d|25[0-5]),( ?[0-9A-F]{2})+)$/i],
  AcqG2MaskAction: ["Include", /^Include$/i],
  AcqG2AccessPwd: ["00 00 00 00", /^[0-9A-F]{2}( [0-9A-F]{2}){3}$/i],
  ProgAntenna: ["0", /^[0-3]$/],
} satisfies Record<string, [string, RegExp?]>;

type Setting = keyof typeof SETTINGS;

/** The wording is the shim's own, as no real error of this kind is on record. */
const TAG_ERRORS: Record<TagFailure, string> = {
  "no-tag": "No tag found",
  password: "Wrong access password",
  locked: "Tag memory is locked",
  overrun: "Tag memory overrun",
  power: "Tag has insufficient power",
  other: "Tag error",
};

const NOT_UNDERSTOOD = "Error: Command not understood.";
const OUT_OF_RANGE = "Error: Value out of range.";

/** What a reader remembers from one connection to the next, and how it answers commands. It has no I/O. */
export class Firmware {
  readonly settings = Object.fromEntries(
    Object.entries(SETTINGS).map(([name, [value]]) => [name, value]),
  ) as Record<Setting, string>;
  readonly #list = new TagList();
  readonly #field: TagField;
  readonly #clock: Clock;

  constructor(field: TagField, clock: Clock) {
    this.#field = field;
    this.#clock = clock;
  }

  get isInAutoMode(): boolean {
    return this.settings.AutoMode.toLowerCase() === "on";
  }

  /** Lists the tags in view that the mask lets through. */
  scan(): void {
    const mask = this.#mask;
    this.#add(mask ? this.#field.select(mask).map(({ sighting }) => sighting) : this.#field.sightings());
  }

  /** Lists tags that only pass by. */
  notice(sightings: Sighting[]): void {
    const mask = this.#mask;
    this.#add(sightings.filter((sighting) => !mask || new Gen2Tag(sighting).matches(mask)));
  }

  obey(name: string, value: string | undefined): string {
    switch (name.toLowerCase()) {
      case "t":
      case "taglist":
        if (!this.isInAutoMode) this.scan();
        return this.#list.take(
          /custom/i.test(this.settings.TagListFormat) ? this.settings.TagListCustomFormat : undefined,
        );
      case "clear taglist":
        this.#list.clear();
        return "Tag List has been cleared!";
      case "automodereset":
        this.settings.AutoMode = "Off";
        return "All auto-mode settings have been reset!";
      case "g2read":
        return this.#access(
          value,
          /^\d+$/,
          (tag, bank, offset, words, password) =>
            `G2Read = ${spacedHex(tag.read(bank, offset, Number(words), password))}`,
        );
      case "g2write":
        return this.#access(value, /^([0-9A-F]{2} [0-9A-F]{2} ?)+$/i, (tag, bank, offset, data, password) => {
          tag.write(bank, offset, bytesOf(data), password);
          return "G2Write = Success!";
        });
      default:
        return this.#setting(name, value);
    }
  }

  #setting(given: string, value: string | undefined): string {
    const name = (Object.keys(SETTINGS) as Setting[]).find(
      (name) => name.toLowerCase() === given.toLowerCase(),
    );
    if (!name) return NOT_UNDERSTOOD;
    const [, allowed]: [string, RegExp?] = SETTINGS[name];
    if (value !== undefined && !allowed?.test(value)) return OUT_OF_RANGE;
    this.settings[name] = value ?? this.settings[name];
    return `${name} = ${this.settings[name]}`;
  }

  /** Like a real reader, it takes whichever tag the mask lets through first. */
  #access(
    value = "",
    lastShape: RegExp,
    act: (tag: Gen2Tag, bank: Mask["bank"], offset: number, last: string, password: number) => string,
  ): string {
    const [, bankNumber, offset, last = ""] = /^([0-3]), ?(\d+), ?(.+)$/.exec(value) ?? [];
    const bank = BANKS[Number(bankNumber)];
    if (!bank || !lastShape.test(last)) return OUT_OF_RANGE;
    const [selected] = this.#field.select(this.#mask, Number(this.settings.ProgAntenna) + 1);
    try {
      if (!selected) throw new Gen2Error("no-tag");
      return act(
        selected.tag,
        bank,
        Number(offset),
        last,
        bytesOf(this.settings.AcqG2AccessPwd).readUInt32BE(),
      );
    } catch (error) {
      if (!(error instanceof Gen2Error)) throw error;
      return `Error: ${TAG_ERRORS[error.failure]}.`;
    }
  }

  get #mask(): Mask | undefined {
    const [bankNumber, pointer, bits, data] = this.settings.AcqG2Mask.split(",");
    const bank = BANKS[Number(bankNumber)];
    return bank && data
      ? { bank, pointer: Number(pointer), bits: Number(bits), data: bytesOf(data) }
      : undefined;
  }

  #add(sightings: readonly Sighting[]): void {
    const ports = this.settings.AntennaSequence.split(",").map((port) => Number(port) + 1);
    const wall = this.#clock.wall();
    for (const sighting of sightings)
      if (ports.includes(sighting.antenna ?? 1)) this.#list.add(sighting, wall);
  }
}

function bytesOf(spaced: string): Buffer {
  return Buffer.from(spaced.replaceAll(" ", ""), "hex");
}
