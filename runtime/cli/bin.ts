#!/usr/bin/env node
// A gateway has no use for the other commands or their parser, so the plain call of `run` goes past them.
import launch from "./launch.ts";

const [command, tree, ...more] = process.argv.slice(2);
if (command === "run" && tree !== undefined && !tree.startsWith("-") && more.length === 0) void launch(tree);
else void import("./main.ts");
