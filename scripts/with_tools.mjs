// @ts-check
// Runs a command at the project's root with deno, bun and tsc on PATH, installing them first if need be.

import process from "node:process";
import { handOver, installTools } from "./tools.mjs";

const [program = "", ...args] = process.argv.slice(2);
await installTools();
handOver(program, args);
