import { flag, parameter, u8, u16 } from "../../drivers/llrp/encode.ts";
import type { Fields } from "../../drivers/llrp/fields.ts";
import { InputState, Parameter } from "../../drivers/llrp/protocol.ts";
import { demand } from "./grammar.ts";
import type { Model } from "./model.ts";

/** A reader's inputs and outputs. An input tells nothing until a client enables it. */
export class Pins {
  readonly outputs: boolean[];
  readonly #inputs: { enabled: boolean; high: boolean }[];
  readonly #announce: (event: Buffer) => void;

  constructor(model: Model, announce: (event: Buffer) => void) {
    this.outputs = Array.from({ length: model.outputs }, () => false);
    this.#inputs = Array.from({ length: model.inputs }, () => ({ enabled: false, high: false }));
    this.#announce = announce;
  }

  setInput(pin: number, high: boolean): void {
    const input = this.#inputs[pin - 1];
    if (!input) throw new RangeError(`The shim has no input ${pin}.`);
    if (input.high === high) return;
    input.high = high;
    if (input.enabled) this.#announce(parameter(Parameter.GPIEvent, u16(pin), flag(high)));
  }

  states(): Buffer[] {
    return this.#inputs.map(({ enabled, high }, index) => {
      const state = enabled ? Number(high) : InputState.Unknown;
      return parameter(Parameter.GPIPortCurrentState, u16(index + 1), flag(enabled), u8(state));
    });
  }

  /** Takes its part of a SET_READER_CONFIG. */
  configure(request: Fields): void {
    for (const output of request.all(Parameter.GPOWriteData)) {
      const index = output.u16() - 1;
      demand(index in this.outputs, "//GPOWriteData/GPOPortNumber : out of range");
      this.outputs[index] = output.flag();
    }
    for (const port of request.all(Parameter.GPIPortCurrentState)) {
      const input = this.#inputs[port.u16() - 1];
      demand(input, "//GPIPortCurrentState/GPIPortNum : out of range");
      input.enabled = port.flag();
    }
  }
}
