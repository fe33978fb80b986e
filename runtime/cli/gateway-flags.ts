import { type Command, Option } from "commander";
import type { DeviceKind, RemoteGateways } from "../client/remote-gateways.ts";
import type { Target } from "../client/transport.ts";
import { type BrokerFlags, brokerOf, keyOption, withBrokerFlags } from "./broker-flags.ts";
import { printableLine } from "./terminal.ts";

export interface GatewayFlags extends BrokerFlags {
  url: string;
  token?: string;
  to?: string;
  key?: string;
  json?: boolean;
}

/** Adds the flags of every command that talks to a running gateway, by HTTP or through its broker. */
export function withGatewayFlags(command: Command): Command {
  command
    .option("--url <url>", "where the gateway's HTTP listens", "http://127.0.0.1:8080")
    .addOption(new Option("--token <token>", "the gateway's token").env("READPOINT_TOKEN"));
  return withBrokerFlags(command, { optional: true })
    .option("--to <id>", "with --mqtt: the gateway")
    .addOption(keyOption())
    .option("--json", "print JSON")
    .hook("preAction", chooseOneWay);
}

/** A flag that was passed over could send a write to another gateway than was meant. */
function chooseOneWay(command: Command): void {
  const isTyped = (flag: string) => command.getOptionValueSource(flag) === "cli";
  if (isTyped("url") && isTyped("mqtt")) command.error("error: give --url or --mqtt, not both");
  if (isTyped("url")) command.setOptionValue("mqtt", undefined);
  if (command.getOptionValue("mqtt") !== undefined) return;
  for (const flag of ["to", "key"]) if (isTyped(flag)) command.error(`error: --${flag} needs --mqtt`);
}

/** Connects to the broker for as long as `work` takes. */
export async function withFleet(flags: GatewayFlags, work: (fleet: RemoteGateways) => Promise<void>) {
  const { RemoteGateways } = await import("../client/remote-gateways.ts");
  const fleet = await RemoteGateways.connect(brokerOf(flags), { key: flags.key });
  try {
    await work(fleet);
  } finally {
    await fleet.close();
  }
}

/** Gives `work` the gateway that the flags name, or else the one in the fleet that has the `wanted` device. */
export function withGateway(
  flags: GatewayFlags,
  wanted: { kind: DeviceKind; selector: string | undefined } | undefined,
  work: (target: Target) => Promise<void>,
): Promise<void> {
  const { mqtt, url, token, to } = flags;
  if (mqtt === undefined) return work({ url, token });
  return withFleet(flags, async (fleet) => {
    if (to !== undefined || !wanted) return work(fleet.target(to ?? ""));
    const [{ name, gateway }] = await Promise.all([
      fleet.locate(wanted.kind, wanted.selector),
      noteOffline(fleet),
    ]);
    console.error(printableLine(`Using ${name} on ${gateway}.`));
    return work(fleet.target(gateway));
  });
}

export async function noteOffline(fleet: RemoteGateways): Promise<void> {
  const offline = (await fleet.list()).filter(({ state }) => state === "offline").map(({ id }) => id);
  if (offline.length > 0) console.error(`Offline, and so not searched: ${offline.join(", ")}.`);
}
