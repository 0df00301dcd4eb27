#!/usr/bin/env node
import { main } from "./lib/cli/main.ts";
import { pathCounts } from "./lib/core/path_counts.ts";
import { process } from "./lib/io/builtins.ts";
import { handleSignals } from "./lib/io/interrupt.ts";
import { systemTerminal } from "./lib/io/terminal.ts";

const terminal = systemTerminal();
handleSignals(() => terminal.err.write("lpkit: interrupted\n"));
main(process.argv.slice(2), terminal).then(async (status) => {
  if (process.env.LPKIT_PATH_COUNTS) {
    terminal.err.write(`${JSON.stringify(pathCounts)}\n`);
    await terminal.drain?.().catch(() => {});
  }
  process.exit(status);
});
