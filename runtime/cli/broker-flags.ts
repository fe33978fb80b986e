// The flags of every command that reaches gateways through their broker. `main.ts` loads this file each time.
import { type Command, Option } from "commander";
import type { BrokerOptions } from "../control/broker-link.ts";
import type { Operator } from "../control/operator.ts";

export interface BrokerFlags {
  mqtt?: string;
  mqttUsername?: string;
  mqttPassword?: string;
  mqttCa?: string;
  mqttCert?: string;
  mqttKey?: string;
}

const LOGIN: [name: string, value: string, help: string][] = [
  ["username", "name", "the name to log in to the broker with"],
  ["password", "text", "its password"],
  ["ca", "file", "the authorities to trust, in place of the public ones"],
  ["cert", "file", "your client certificate"],
  ["key", "file", "that certificate's private key"],
];

/** Adds `--mqtt`, which must be given unless `optional`, and the flags for logging in. */
export function withBrokerFlags(command: Command, { optional = false } = {}): Command {
  const url = new Option("--mqtt <url>", "the broker, such as mqtts://broker:8883").env("READPOINT_MQTT");
  command.addOption(url.makeOptionMandatory(!optional));
  for (const [name, value, help] of LOGIN) {
    command.addOption(
      new Option(`--mqtt-${name} <${value}>`, help).env(`READPOINT_MQTT_${name.toUpperCase()}`),
    );
  }
  return command;
}

/** `--key`. Read its file with `readSigningKey`. */
export function keyOption(): Option {
  return new Option("--key <file>", "the private key that signs, from keygen").env("READPOINT_KEY");
}

/** The flags as the `mqtt:` section of a tree file. */
export function brokerOf(flags: BrokerFlags): BrokerOptions {
  const { mqttUsername: username, mqttPassword: password, mqttCa: ca, mqttCert: cert, mqttKey: key } = flags;
  return { url: flags.mqtt ?? "", username, password, ca, cert, key };
}

/** Connects for as long as `work` takes. */
export async function withOperator<Result>(
  flags: BrokerFlags,
  work: (operator: Operator) => Promise<Result>,
): Promise<Result> {
  const { Operator } = await import("../control/operator.ts");
  const operator = await Operator.connect(brokerOf(flags));
  try {
    return await work(operator);
  } finally {
    await operator.close();
  }
}
