import type { Fields } from "../../drivers/llrp/fields.ts";
import { ALL, GEN2, Parameter } from "../../drivers/llrp/protocol.ts";
import { bitOf, type Gen2Tag } from "../gen2-tag.ts";
import { demand } from "./grammar.ts";
import { acceptOperation, bankOf, type Operation } from "./operations.ts";

interface AccessSpec {
  antenna: number;
  rospec: number;
  enabled: boolean;
  runsLeft: number;
  patterns: ((tag: Gen2Tag) => boolean)[];
  operation: Operation;
}

const MOST_SPECS = 8;

/** The AccessSpecs that a reader holds, oldest first. Each has one operation. */
export class AccessSpecs {
  readonly #specs = new Map<number, AccessSpec>();

  get size(): number {
    return this.#specs.size;
  }

  add(spec: Fields): void {
    const id = spec.u32();
    demand(id !== ALL && !this.#specs.has(id), "//AccessSpec/AccessSpecID : invalid or in use");
    demand(this.size < MOST_SPECS, "//AccessSpec : no room for another");
    const antenna = spec.u16();
    demand(spec.u8() === GEN2, "//AccessSpec/ProtocolID : not supported");
    demand(!spec.flag(), "//AccessSpec/CurrentState : must be Disabled");
    const rospec = spec.u32();
    const stop = spec.get(Parameter.AccessSpecStopTrigger);
    const runsLeft = (stop.u8() === 1 && stop.u16()) || Infinity;
    const [target, operation, another] = spec.get(Parameter.AccessCommand).children();
    demand(target && operation && !another, "//AccessCommand : takes one OpSpec");
    const patterns = target.all(Parameter.C1G2TargetTag).map(acceptPattern);
    this.#specs.set(id, {
      antenna,
      rospec,
      enabled: false,
      runsLeft,
      patterns,
      operation: acceptOperation(operation),
    });
  }

  enable(id: number): void {
    const spec = this.#specs.get(id);
    demand(spec, "//AccessSpecID : invalid");
    spec.enabled = true;
  }

  delete(id: number): void {
    if (id === ALL) this.#specs.clear();
    else demand(this.#specs.delete(id), "//AccessSpecID : invalid");
  }

  /** Runs the oldest spec that matches a tag just seen, and gives the results to report with the read. */
  run(tag: Gen2Tag, rospec: number, antenna: number): Buffer[] {
    for (const [id, spec] of this.#specs) {
      const applies =
        spec.enabled && [ALL, rospec].includes(spec.rospec) && [ALL, antenna].includes(spec.antenna);
      if (!applies || !spec.patterns.every((matches) => matches(tag))) continue;
      if (--spec.runsLeft === 0) this.#specs.delete(id);
      return [spec.operation(tag)];
    }
    return [];
  }
}

function acceptPattern(pattern: Fields): (tag: Gen2Tag) => boolean {
  const flags = pattern.u8();
  const pointer = pattern.u16();
  const bits = pattern.u16();
  const mask = Buffer.from(pattern.take(Math.ceil(bits / 8)));
  demand(pattern.u16() === bits, "//C1G2TargetTag/TagData : differs in length from TagMask");
  const data = Buffer.from(pattern.take(mask.length));
  const compared = Array.from({ length: bits }, (_, bit) => bit).filter((bit) => bitOf(mask, bit));
  const mustMatch = (flags & 0x20) !== 0;
  return (tag) => {
    const memory = tag.banks[bankOf(flags)];
    const fits = pointer + bits <= memory.length * 8;
    return mustMatch === (fits && compared.every((bit) => bitOf(memory, pointer + bit) === bitOf(data, bit)));
  };
}
