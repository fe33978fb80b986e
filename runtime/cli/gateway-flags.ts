import { type Command, Option } from "commander";
import type { Target } from "../client/transport.ts";

export interface GatewayFlags {
  url: string;
  token?: string;
  json?: boolean;
}

/** Adds the flags of every command that talks to a running gateway. */
export function withGatewayFlags(command: Command): Command {
  return command
    .option("--url <url>", "where the gateway's HTTP listens", "http://127.0.0.1:8080")
    .addOption(new Option("--token <token>", "the gateway's token").env("READPOINT_TOKEN"))
    .option("--json", "print JSON");
}

/** What to give a client, to reach the gateway that the flags name. */
export async function targetOf({ url, token }: GatewayFlags): Promise<Target> {
  return { url, token };
}
