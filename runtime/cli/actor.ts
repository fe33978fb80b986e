import type { Command } from "commander";
import type { ActorStatus, LogLevel } from "../../actors/kit/host.ts";
import { actorOperations as operations } from "../actor-operations.ts";
import { Client } from "../client/client.ts";
import { type GatewayFlags, withGateway } from "./gateway-flags.ts";

const CHANGES = {
  restart: operations.restartActor,
  pause: operations.pauseActor,
  resume: operations.resumeActor,
};

export default async function actor(
  action: keyof typeof CHANGES | "log-level",
  name: string,
  level: LogLevel | "default" | undefined,
  flags: GatewayFlags,
  command: Command,
): Promise<void> {
  if (flags.mqtt !== undefined && flags.to === undefined) command.error("error: name the gateway with --to");
  if (action !== "log-level" && level !== undefined) command.error(`error: ${action} takes no level`);
  const change = (client: Client): Promise<ActorStatus> => {
    if (action !== "log-level") return client.call(CHANGES[action], { name }, undefined);
    if (level === undefined) command.error("error: log-level needs a level, such as debug");
    return client.call(operations.setActorLogLevel, { name }, { level });
  };
  await withGateway(flags, undefined, async (target) => {
    const status = await change(new Client(target));
    const done = { restart: "Restarted", pause: "Paused", resume: "Resumed", "log-level": undefined }[action];
    const line = done ? `${done} ${name}.` : `${name} logs at the level ${level}.`;
    console.log(flags.json ? JSON.stringify(status) : line);
  });
}
