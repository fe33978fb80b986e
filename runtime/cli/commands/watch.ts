// Commands that watch running gateways.
import { type Command, Option } from "commander";
import { withGatewayFlags } from "../gateway-flags.ts";
import { duration, lazily } from "./declare.ts";

export function addWatchCommands(program: Command): void {
  withGatewayFlags(program.command("top"))
    .description("show the live tree of a gateway, or the fleet of a broker or hub")
    .argument("[gateway]", "the one to show, of a broker's or a hub's")
    .option("--once", "print it once and end")
    .action(lazily(() => import("../top.ts")));

  withGatewayFlags(program.command("tail"))
    .description("show an actor's events as they pass")
    .argument("<actor>", "its name")
    .addOption(new Option("--side <side>", "what it takes in, or emits").choices(["in", "out", "both"]))
    .option("--for <duration>", "end after this long", duration)
    .action(lazily(() => import("../tail.ts")));

  withGatewayFlags(program.command("trace"))
    .description("follow one tag through the tree, and say which actor drops it and why")
    .argument("<epc>", "the tag, as hex or a URI")
    .option("--for <duration>", "end after this long", duration)
    .action(lazily(() => import("../trace.ts")));
}
