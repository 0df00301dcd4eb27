import manifest from "../../package.json" with { type: "json" };
import { quote } from "../codec/quote.ts";
import { asFailure, Exit, usageError } from "../core/report/failure.ts";
import { Stopped } from "../core/report/finding.ts";
import { PipeClosed } from "../io/system_error.ts";
import type { Terminal } from "../io/terminal.ts";
import { offer, parseArguments } from "./flags.ts";
import { commandHelp, mainHelp } from "./help.ts";
import { COMMANDS } from "./registry.ts";

const HELP_FLAG = { help: { short: "h", help: "Show this help" } } as const;

async function dispatch(words: readonly string[], terminal: Terminal): Promise<Exit> {
  const [name, ...rest] = words;
  const print = (text: string): Exit => (terminal.out.write(text), Exit.Fine);
  if (name === undefined) return (terminal.err.write(mainHelp()), Exit.Usage);
  if (["--version", "-V", "version"].includes(name)) return print(`lpkit ${manifest.version}\n`);
  if (["--help", "-h", "help"].includes(name)) {
    return rest[0] === undefined || rest[0].startsWith("-")
      ? print(mainHelp())
      : dispatch([rest[0], "--help"], terminal);
  }
  if (!Object.hasOwn(COMMANDS, name)) {
    throw usageError(
      `unknown command ${quote(name.replace(/=.*/s, ""))}`,
      offer(name, Object.keys(COMMANDS)),
    );
  }
  const { default: command } = await COMMANDS[name]!.load();
  const parsed = parseArguments(rest, { ...command.flags, ...HELP_FLAG }, (key) => terminal.env(key));
  return parsed.flags.help ? print(commandHelp(name, command)) : command.run({ ...parsed, terminal });
}

/** Runs a command line, and returns its exit status. Nothing escapes as a stack trace. */
export async function main(words: readonly string[], terminal: Terminal): Promise<number> {
  try {
    return await dispatch(words, terminal);
  } catch (error) {
    if (error instanceof Stopped) return Exit.BadData;
    if (error instanceof PipeClosed) return error.status;
    const failure = asFailure(error);
    try {
      terminal.err.write(failure.text);
    } catch {
      // With standard error gone, the status is all that can be told.
    }
    return failure.status;
  }
}
