// Commands that prepare a gateway.
import { Argument, type Command } from "commander";
import { lazily } from "./declare.ts";

export function addGatewayCommands(program: Command): void {
  program
    .command("check")
    .description("list every problem in a tree file or an ECSpec, without running it")
    .argument("<file>", "the tree file, or an ECSpec in XML or JSON")
    .option("--json", "print the result as JSON")
    .action(lazily(() => import("../check.ts")));

  program
    .command("new")
    .description("write a small project with an actor of your own and its test")
    .addArgument(new Argument("<kind>", "what the actor is").choices(["filter", "connector", "reader"]))
    .argument("<name>", "the name of its folder and module")
    .action(lazily(() => import("../new.ts")));

  program
    .command("image")
    .description("check a gateway's settings, and write them into an SD-card image file")
    .argument("<file>", "the .img file, unpacked")
    .requiredOption("--tree <file>", "the tree file; the files that it names go with it")
    .option("--env <file>", "NAME=value lines, for the variables in the tree file")
    .option("--network <file>", "a fixed address, Wi-Fi or time servers, as YAML")
    .option("--ssh-key <file>", "public keys that may log in as root (default: SSH is off)")
    .option("--json", "print the result as JSON")
    .action(lazily(() => import("../image.ts")));

  // The image runs this at each boot.
  program.command("apply-card", { hidden: true }).action(lazily(() => import("../apply-card.ts")));
}
