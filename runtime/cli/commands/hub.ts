// Commands that run and look after the hub.
import { Argument, type Command, Option } from "commander";
import { lazily, listenAddress } from "./declare.ts";

export function addHubCommands(program: Command): void {
  program
    .command("hub")
    .description("run the hub, which stores what gateways send and answers EPCIS queries")
    .addOption(
      new Option("--config <file>", "a settings file, for tokens, TLS and logins; flags win over it").env(
        "READPOINT_CONFIG",
      ),
    )
    .option("--listen <address>", "where HTTP listens (default: 127.0.0.1:8090)", listenAddress)
    .option("--data <folder>", "where events are stored (default: hub-data)")
    .option(
      "--broker <address>",
      "where the embedded broker listens (default: 127.0.0.1:1883)",
      listenAddress,
    )
    .addOption(
      new Option("--mqtt <url>", "use this broker instead").env("READPOINT_MQTT").conflicts("broker"),
    )
    .addOption(new Option("--db <url>", "store events in this PostgreSQL database").env("READPOINT_DB"))
    .addOption(new Option("--token <token>", "what HTTP clients must send").env("READPOINT_TOKEN"))
    .action(lazily(() => import("../hub.ts")));

  program
    .command("logins")
    .description("say which gateways and operators may use the hub's embedded broker")
    .addArgument(new Argument("<action>", "what to do").choices(["add", "remove", "list"]))
    .argument("[name]", "a gateway's id, or an operator's name")
    .option("--operator", "add an operator, who may watch every gateway and send it requests")
    .option("--file <file>", "the file of logins", "logins.json")
    .option("--json", "print the result as JSON")
    .action(lazily(() => import("../logins.ts")));

  program
    .command("backup")
    .description("copy a hub's SQLite database as it stands at one moment, even while the hub runs")
    .argument("<file>", "the copy to write")
    .option("--data <folder>", "the hub's data folder", "hub-data")
    .action(lazily(() => import("../backup.ts")));
}
