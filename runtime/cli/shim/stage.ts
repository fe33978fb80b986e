import { randomBytes } from "node:crypto";
import { invalid, quote } from "../../../drivers/errors.ts";
import type { Sighting } from "../../../drivers/reader.ts";
import { suggest } from "../../../drivers/suggest.ts";
import type { Shim } from "../../../firmware-shims/shim.ts";
import { parseHexDump } from "../decode/hex-dump.ts";
import type { TagKind } from "./tag-kinds.ts";

export interface StageTag {
  epc: string;
  antenna?: number | undefined;
  rssi?: number | undefined;
  tid?: string | undefined;
  user?: string | undefined;
  accessPassword?: string | undefined;
  killPassword?: string | undefined;
}

/** An order that has been checked, and can be carried out any number of times. */
export type Order = () => unknown;

const MOST_IN_VIEW = 10_000;
const NOISE_BYTES = 64;

/** The orders that scripts and people give a shim, and the tags that those name. */
export class Stage {
  readonly #shim: Shim;
  readonly #kind: TagKind;
  readonly #named = new Map<string, Sighting>();
  readonly #inView = new Map<string, Sighting>();

  constructor(shim: Shim, kind: TagKind) {
    this.#shim = shim;
    this.#kind = kind;
  }

  /** Introduces a tag, which stays out of view until it arrives. */
  name(name: string, { epc, user, accessPassword, killPassword, ...seen }: StageTag): void {
    const sighting = { ...seen, hex: this.#kind.read(epc) };
    this.#named.set(name, sighting);
    const banks = this.#shim.field?.tagOf(sighting).banks;
    banks?.user.write(user ?? "", "hex");
    banks?.reserved.write(killPassword ?? "", 0, "hex");
    banks?.reserved.write(accessPassword ?? "", 4, "hex");
  }

  get help(): string {
    const orders = Object.entries(this.#orders).map(([verb, { takes }]) => `${verb} ${takes}`.trim());
    return `Orders: ${orders.join(", ")}. Faults: ${Object.keys(this.#shim.faults).join(", ") || "none"}.`;
  }

  parse(line: string): Order {
    const [typed = "", ...words] = line.trim().split(/[\s,]+/);
    const verb = typed.toLowerCase();
    const order = Object.hasOwn(this.#orders, verb) ? this.#orders[verb] : undefined;
    if (!order) throw invalid(`${quote(typed)} is not an order. ${suggest(verb, Object.keys(this.#orders))}`);
    if (order.takes === "" && words.length > 0) throw invalid(`Nothing may follow ${verb}.`);
    if (/^[A-Z]/.test(order.takes) && words.length === 0) throw invalid(`Write: ${verb} ${order.takes}`);
    return order.prepare(words);
  }

  readonly #orders: Record<string, { takes: string; prepare(words: string[]): Order }> = {
    arrive: {
      takes: "[TAG...]",
      prepare: (words) => {
        const tags = this.#tags(words.length > 0 ? words : [...this.#named.keys()]);
        return () => this.#move(tags, []);
      },
    },
    leave: {
      takes: "[TAG...]",
      prepare: (words) => {
        const names = this.#tags(words).map(([name]) => name);
        return () => this.#move([], names.length > 0 ? names : [...this.#inView.keys()]);
      },
    },
    pass: {
      takes: "TAG...",
      prepare: (words) => {
        const sightings = this.#tags(words).map(([, sighting]) => sighting);
        return () => this.#shim.report(sightings);
      },
    },
    send: {
      takes: "HEX",
      prepare: (words) => {
        const bytes = parseHexDump(words.join(" "));
        if (!Buffer.isBuffer(bytes)) throw invalid(`${bytes.problem}. Write: send BB 02 22`);
        return () => this.#shim.send(bytes);
      },
    },
    noise: { takes: "", prepare: () => () => this.#shim.send(randomBytes(NOISE_BYTES)) },
    unplug: { takes: "", prepare: () => () => this.#shim.unplug() },
    plug: { takes: "", prepare: () => () => this.#shim.plugIn() },
    fault: { takes: "NAME...", prepare: (words) => this.#switching(words, true) },
    clear: {
      takes: "[NAME...]",
      prepare: (words) => this.#switching(words.length > 0 ? words : Object.keys(this.#shim.faults), false),
    },
  };

  /** Each word is a tag's name, or else the tag itself. */
  #tags(words: string[]): [name: string, sighting: Sighting][] {
    return words.map((word) => {
      const named = this.#named.get(word);
      if (named) return [word, named];
      const hex = this.#kind.read(word);
      return [...this.#named].find(([, sighting]) => sighting.hex === hex) ?? [hex, { hex }];
    });
  }

  #move(arriving: [string, Sighting][], leaving: string[]): void {
    if (this.#inView.size + arriving.filter(([name]) => !this.#inView.has(name)).length > MOST_IN_VIEW) {
      throw invalid(`At most ${MOST_IN_VIEW} tags fit in view. Let some leave.`);
    }
    for (const [name, sighting] of arriving) this.#inView.set(name, sighting);
    for (const name of leaving) this.#inView.delete(name);
    this.#shim.setTags([...this.#inView.values()]);
  }

  #switching(names: string[], on: boolean): Order {
    const { faults } = this.#shim;
    const switches = names.map((typed) => {
      const name = typed.toLowerCase();
      const known = Object.keys(faults);
      if (known.includes(name)) return faults[name];
      const remedy = known.length > 0 ? suggest(name, known) : "Use unplug, noise or send.";
      throw invalid(`This shim has no fault ${quote(typed)}. ${remedy}`);
    });
    return () => {
      for (const set of switches) set?.(on);
    };
  }
}
