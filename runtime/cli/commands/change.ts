// Commands that change running gateways.
import { Argument, type Command } from "commander";
import { LOG_LEVELS } from "../../log.ts";
import { withBrokerFlags } from "../broker-flags.ts";
import { withChangeFlags } from "../change-flags.ts";
import { withGatewayFlags } from "../gateway-flags.ts";
import { lazily } from "./declare.ts";

export function addChangeCommands(program: Command): void {
  program
    .command("keygen")
    .description("make a pair of keys for signing what changes a gateway")
    .argument("<name>", "writes NAME.key and NAME.pub")
    .option("--json", "print the files and the fingerprint as JSON")
    .action(lazily(() => import("../keygen.ts")));

  withChangeFlags(program.command("push"))
    .description("replace the actors of running gateways, with the code and files that they name")
    .argument("<tree>", "a tree file, of which only the actors are sent")
    .option("--dry-run", "have each gateway check it and say what would change")
    .action(lazily(() => import("../push.ts")));

  withChangeFlags(program.command("rollback"))
    .description("return gateways to the revision before, or end a probation")
    .action(lazily(() => import("../rollback.ts")));

  withBrokerFlags(program.command("history"))
    .description("list who changed a gateway's tree, when, and how it ended")
    .requiredOption("--to <id>", "the gateway")
    .option("--json", "print JSON")
    .action(lazily(() => import("../history.ts")));

  withGatewayFlags(program.command("actor"))
    .description("restart, pause or resume an actor of a running gateway, or set its log level")
    .addArgument(new Argument("<action>", "what to do").choices(["restart", "pause", "resume", "log-level"]))
    .argument("<name>", "the actor; a supervisor stands for all below it")
    .addArgument(new Argument("[level]", "for log-level").choices([...LOG_LEVELS, "default"]))
    .action(lazily(() => import("../actor.ts")));
}
