import { ReadpointError } from "../errors.ts";
import type { ReaderSession } from "../reader.ts";
import type { Capabilities } from "./capabilities.ts";
import type { Exchange } from "./exchange.ts";
import { InputState, Parameter } from "./protocol.ts";
import { getInputs, setOutputs } from "./requests.ts";

export function pinsOf(
  exchange: Exchange,
  { inputs, outputs }: Capabilities,
): Pick<ReaderSession, "setOutput" | "readInputs"> {
  return {
    async setOutput(pin, high) {
      if (outputs === 0) throw new ReadpointError("unsupported", "This reader has no outputs.");
      if (pin < 1 || pin > outputs) {
        throw new ReadpointError(
          "invalid",
          `The reader has no output ${pin}. Give one from 1 to ${outputs}.`,
        );
      }
      await exchange.ask(setOutputs([{ pin, high }]));
    },
    async readInputs() {
      if (inputs === 0) return [];
      const reply = await exchange.ask(getInputs);
      return reply.all(Parameter.GPIPortCurrentState).flatMap((port) => {
        const [pin, isEnabled, state] = [port.u16(), port.flag(), port.u8()];
        return isEnabled && state < InputState.Unknown ? { pin, high: state === InputState.High } : [];
      });
    },
  };
}
