// The flags of the commands that change which revision a gateway runs. `main.ts` loads this file each time.
import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFAULT_PROBATION, LONGEST_PROBATION } from "../revisions/model.ts";
import { type BrokerFlags, keyOption, withBrokerFlags } from "./broker-flags.ts";
import { duration } from "./commands/declare.ts";

export interface ChangeFlags extends BrokerFlags {
  to: string[];
  key: string;
  /** Both in milliseconds. */
  probation: number;
  wait?: number;
  json?: boolean;
}

function probation(text: string): number {
  if (duration(text) > LONGEST_PROBATION) throw new InvalidArgumentError("The longest probation is 1d.");
  return duration(text);
}

function gateways(text: string, earlier: string[] = []): string[] {
  const ids = text.split(/[\s,]+/).filter(Boolean);
  if (ids.length === 0) throw new InvalidArgumentError("Name a gateway.");
  return [...earlier, ...ids];
}

export function withChangeFlags(command: Command): Command {
  return withBrokerFlags(command)
    .requiredOption("--to <ids>", "the gateway, or several with commas, in the order to try them", gateways)
    .addOption(keyOption().makeOptionMandatory())
    .addOption(
      new Option("--probation <duration>", "how long it must run well to be kept")
        .argParser(probation)
        .default(DEFAULT_PROBATION, "30s"),
    )
    .option("--wait <duration>", "how long to wait for a gateway that is offline", duration)
    .option("--json", "print one JSON object for each gateway");
}
