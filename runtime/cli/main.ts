#!/usr/bin/env node
// Names every command. Each one's code is imported only when it is run.
import { Argument, Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { ReadpointError } from "../../drivers/errors.ts";
import { LOG_LEVELS } from "../log.ts";
import { withBrokerFlags } from "./broker-flags.ts";
import { withChangeFlags } from "./change-flags.ts";
import { withGatewayFlags } from "./gateway-flags.ts";
import { withTagFlags } from "./tag-flags.ts";

declare const READPOINT_VERSION: string;

const program = new Command("readpoint")
  .description("RFID middleware: supervised actors from the reader to an EPCIS repository")
  .version(READPOINT_VERSION)
  .showHelpAfterError("Add --help to see how to call it.")
  .exitOverride();

/** An action that passes the command's arguments and options to a module's default export. */
function lazily<Args extends unknown[]>(
  load: () => Promise<{ default: (...args: Args) => Promise<void> }>,
): (...args: Args) => Promise<void> {
  return async (...args) => (await load()).default(...args);
}

program
  .command("demo")
  .description("run a simulated dock door, a gateway, a broker and a hub on loopback")
  .option("--once", "end when the hub holds every tag sent")
  .action(lazily(() => import("./demo.ts")));

program
  .command("run")
  .description("run a gateway")
  .argument("<tree>", "the tree file")
  .action(lazily(() => import("./run.ts")));

program
  .command("check")
  .description("list every problem in a tree file or an ECSpec, without running it")
  .argument("<file>", "the tree file, or an ECSpec in XML")
  .option("--json", "print the result as JSON")
  .action(lazily(() => import("./check.ts")));

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Give a whole number.");
  return Number(text);
}

const epc = program.command("epc").description("convert between a tag's hex and its URIs");

epc
  .command("decode")
  .description("show the URIs of EPCs")
  .argument("[hex...]", "EPCs in hex; without any, one a line from standard input")
  .option("--json", "print one JSON object a line")
  .option("--prefix-index <file>", "the company prefixes of 64-bit EPCs, as XML, JSON or CSV")
  .action(lazily(() => import("./epc.ts")));

epc
  .command("encode")
  .description("show the hex of EPC URIs, Digital Links or GS1 element strings")
  .argument("[uri...]", "what to encode; without any, one a line from standard input")
  .option("--scheme <name>", "such as sgtin-198 or sgtin+ (default: the first that fits)")
  .option("--filter <value>", "the filter value (default: that of a tag URI, or 0)", wholeNumber)
  .option("--company-prefix-length <digits>", "for a TDS 1.x scheme from a link or barcode", wholeNumber)
  .option("--prefix-index <file>", "the company prefixes of 64-bit EPCs, as XML, JSON or CSV")
  .option("--json", "print every notation, one JSON object a line")
  .action(lazily(() => import("./epc.ts")));

withGatewayFlags(program.command("print"))
  .description("encode and print labels on a gateway's printer")
  .argument("[printer]", "its name, handle or group (default: the only printer)")
  .option("--template <name>", "the label's template (default: the only one)")
  .option(
    "--set <name=value>",
    "a value for a placeholder; repeat it for each",
    (one: string, all: string[] = []) => [...all, one],
  )
  .addOption(new Option("--epc <epc>", "the EPC to encode, as hex or a URI").conflicts(["serials", "count"]))
  .option("--serials <name>", "the range to take serial numbers from (default: the only one)")
  .option("--id <id>", "your own job id, which makes it safe to run this again")
  .option("--count <labels>", "how many labels; their ids are ID-1, ID-2 and so on", wholeNumber)
  .option("--no-wait", "end once the jobs are queued")
  .option("--timeout <duration>", "how long to wait for each label", "60s")
  .addOption(new Option("--jobs", "print nothing, and list the last 100 jobs").conflicts("cancel"))
  .option("--cancel <id>", "print nothing, and cancel a queued job")
  .action(lazily(() => import("./print.ts")));

program
  .command("decode")
  .description("turn bytes that a device sent into one JSON read a line")
  .argument("<driver>", "a reader's type, such as llrp, m100 or line")
  .argument("<file>", "the bytes, as they are or as hex text; - for standard input")
  .option("--format <name>", "for line: how a line spells its tag (default: hex)")
  .option("--pattern <text>", 'for line: a line with its fields in braces, such as "Tag {epc}"')
  .option("--company-prefix-length <digits>", "for gs1: name barcodes by URN", wholeNumber)
  .addOption(new Option("--input <kind>", "what the file holds, if it is misjudged").choices(["raw", "hex"]))
  .option("--json", "changes nothing: the output is always JSON")
  .action(lazily(() => import("./decode.ts")));

program
  .command("shim")
  .description("stand in for a device, and print the address to give a reader or printer as its at")
  .argument("<driver>", "a device's type, such as llrp, m100, line or zpl")
  .option("--listen <address>", "a TCP port, or HOST:PORT (default: a free port on 127.0.0.1)")
  .addOption(new Option("--pty [path]", "a pseudo-terminal instead; needs socat").conflicts("listen"))
  .addOption(
    new Option("--to <url>", "for IoT readers: a webhook, or mqtt://HOST/TOPIC").conflicts(["listen", "pty"]),
  )
  .addOption(new Option("--secret <secret>", "the webhook's password").env("READPOINT_SECRET"))
  .option("--format <name>", "for line: how a line spells its tag (default: hex)")
  .option("--pattern <text>", 'for line: a line with its fields in braces, such as "Tag {epc}"')
  .option("--tags <tags...>", "the tags in view, as hex or URIs (default: five)")
  .addOption(new Option("--script <file>", "tags and faults over time, as YAML").conflicts("tags"))
  .addOption(new Option("--replay <file>", "bytes that a real device sent").conflicts(["tags", "script"]))
  .option("--json", "print the address as JSON")
  .addHelpText("after", "\nWhile it runs, type help for the orders that it takes.")
  .action(lazily(() => import("./shim.ts")));

program
  .command("hub")
  .description("run the hub, which stores what gateways send and answers EPCIS queries")
  .option("--config <file>", "a settings file, for tokens, TLS and logins; flags go before it")
  .option("--listen <address>", "where HTTP listens (default: 127.0.0.1:8090)")
  .option("--data <folder>", "where events are stored (default: hub-data)")
  .option("--broker <address>", "where the embedded broker listens (default: 127.0.0.1:1883)")
  .addOption(new Option("--mqtt <url>", "use this broker instead").env("READPOINT_MQTT").conflicts("broker"))
  .addOption(new Option("--db <url>", "store events in this PostgreSQL database").env("READPOINT_DB"))
  .addOption(new Option("--token <token>", "what HTTP clients must send").env("READPOINT_TOKEN"))
  .action(lazily(() => import("./hub.ts")));

program
  .command("logins")
  .description("say which gateways and operators may use the hub's embedded broker")
  .addArgument(new Argument("<action>", "what to do").choices(["add", "remove", "list"]))
  .argument("[name]", "a gateway's id, or an operator's name")
  .option("--operator", "add an operator, who may watch every gateway and send it requests")
  .option("--file <file>", "the file of logins", "logins.json")
  .option("--json", "print the result as JSON")
  .action(lazily(() => import("./logins.ts")));

program
  .command("backup")
  .description("copy a hub's SQLite database as it stands at one moment, even while the hub runs")
  .argument("<file>", "the copy to write")
  .option("--data <folder>", "the hub's data folder", "hub-data")
  .action(lazily(() => import("./backup.ts")));

program
  .command("new")
  .description("write a small project with an actor of your own and its test")
  .addArgument(new Argument("<kind>", "what the actor is").choices(["filter", "connector", "reader"]))
  .argument("<name>", "the name of its folder and module")
  .action(lazily(() => import("./new.ts")));

program
  .command("keygen")
  .description("make a pair of keys for signing what changes a gateway")
  .argument("<name>", "writes NAME.key and NAME.pub")
  .option("--json", "print the files and the fingerprint as JSON")
  .action(lazily(() => import("./keygen.ts")));

withGatewayFlags(program.command("actor"))
  .description("restart, pause or resume an actor of a running gateway, or set its log level")
  .addArgument(new Argument("<action>", "what to do").choices(["restart", "pause", "resume", "log-level"]))
  .argument("<name>", "the actor; a supervisor stands for all below it")
  .addArgument(new Argument("[level]", "for log-level").choices([...LOG_LEVELS, "default"]))
  .action(lazily(() => import("./actor.ts")));

withChangeFlags(program.command("push"))
  .description("replace the actors of running gateways, with the code and files that they name")
  .argument("<tree>", "a tree file, of which only the actors are sent")
  .option("--dry-run", "have each gateway check it and say what would change")
  .action(lazily(() => import("./push.ts")));

withChangeFlags(program.command("rollback"))
  .description("return gateways to the revision before, or end a probation")
  .action(lazily(() => import("./rollback.ts")));

withBrokerFlags(program.command("history"))
  .description("list who changed a gateway's tree, when, and how it ended")
  .requiredOption("--to <id>", "the gateway")
  .option("--json", "print JSON")
  .action(lazily(() => import("./history.ts")));

const READER = "its name, handle or group (default: the only one)";

withTagFlags(withGatewayFlags(program.command("read")), wholeNumber)
  .description("list the tags at a reader of a running gateway, or read one tag's memory")
  .argument("[reader]", READER)
  .option("--words <count>", "how much memory to read", wholeNumber)
  .addOption(new Option("--for <duration>", "how long to look for tags").default("1s").conflicts("tag"))
  .addOption(new Option("--status", "show the readers instead").conflicts(["tag", "for"]))
  .action(lazily(() => import("./read.ts")));

withTagFlags(withGatewayFlags(program.command("write")), wholeNumber)
  .description("write, lock or kill one tag, through a running gateway")
  .argument("[reader]", READER)
  .addOption(
    new Option("--epc <new>", "write this EPC, as hex or a URI").conflicts(["data", "bank", "offset"]),
  )
  .option("--scheme <name>", "for --epc, such as sgtin-198 (default: the first that fits)")
  .option("--filter <value>", "for --epc (default: that of a tag URI, or 0)", wholeNumber)
  .addOption(new Option("--data <hex>", "write these words to --bank").conflicts(["lock", "kill"]))
  .addOption(new Option("--lock <area=state...>", "such as epc=lock").conflicts(["epc", "kill", "bank"]))
  .addOption(new Option("--kill", "silence the tag for ever").conflicts(["epc", "bank"]))
  .addOption(new Option("--kill-password <hex>", "the tag's, 8 digits").env("READPOINT_KILL_PASSWORD"))
  .option("--confirm", "go ahead with what cannot be undone")
  .action(lazily(() => import("./write.ts")));

withGatewayFlags(program.command("top"))
  .description("show the live tree of a gateway, or the fleet of a broker or hub")
  .argument("[gateway]", "the one to show, of a broker's or a hub's")
  .option("--once", "print it once and end")
  .action(lazily(() => import("./top.ts")));

withGatewayFlags(program.command("tail"))
  .description("show an actor's events as they pass")
  .argument("<actor>", "its name")
  .addOption(new Option("--side <side>", "what it takes in, or emits").choices(["in", "out", "both"]))
  .option("--for <duration>", "end after this long")
  .action(lazily(() => import("./tail.ts")));

withGatewayFlags(program.command("trace"))
  .description("follow one tag through the tree, and say which actor drops it and why")
  .argument("<epc>", "the tag, as hex or a URI")
  .option("--for <duration>", "end after this long")
  .action(lazily(() => import("./trace.ts")));

program
  .command("image")
  .description("check a gateway's settings, and write them into an SD-card image file")
  .argument("<file>", "the .img file, unpacked")
  .requiredOption("--tree <file>", "the tree file; the files that it names go with it")
  .option("--env <file>", "NAME=value lines, for the variables in the tree file")
  .option("--network <file>", "a fixed address, Wi-Fi or time servers, as YAML")
  .option("--ssh-key <file>", "public keys that may log in as root (default: SSH is off)")
  .option("--json", "print the result as JSON")
  .action(lazily(() => import("./image.ts")));

// The image runs this at each boot.
program.command("apply-card", { hidden: true }).action(lazily(() => import("./apply-card.ts")));

// A reader of our output that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof ReadpointError) {
    console.error(error.message);
    process.exitCode = 1;
  } else {
    throw error;
  }
}
