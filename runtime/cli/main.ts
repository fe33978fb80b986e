#!/usr/bin/env node
import { Command } from "commander";

declare const READPOINT_VERSION: string;

await new Command("readpoint").version(READPOINT_VERSION).parseAsync();
