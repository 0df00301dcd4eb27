import manifest from "../../package.json" with { type: "json" };
import { quote } from "../codec/quote.ts";
import { asFailure, Exit, usageError } from "../core/report/failure.ts";
import { Stopped } from "../core/report/finding.ts";
import { renderFailure } from "../core/report/render.ts";
import { PipeClosed } from "../io/system_error.ts";
import { outlastingItsReader, type Terminal } from "../io/terminal.ts";
import type { CommandGroup } from "./command.ts";
import { offer } from "../core/report/suggest.ts";
import { parseArguments } from "./flags.ts";
import { commandHelp, groupHelp, mainHelp } from "./help.ts";
import { COMMANDS } from "./registry.ts";

const HELP_FLAG = { help: { short: "h", help: "Show this help" } } as const;

/** Runs the command that the first word names. `above` holds the words that led to the group. */
async function dispatch(
  words: readonly string[],
  terminal: Terminal,
  group?: CommandGroup,
  above = "",
): Promise<Exit> {
  const [word, ...rest] = words;
  const listings = group?.commands ?? COMMANDS;
  const print = (text: string): Exit => (terminal.out.write(text), Exit.Fine);
  const help = (): string => group ? groupHelp(above.trim(), group) : mainHelp();
  if (word === undefined) return (terminal.err.write(help()), Exit.Usage);
  if (["--version", "-V", "version"].includes(word)) return print(`lpkit ${manifest.version}\n`);
  if (word === "--licenses") {
    return print((await import("../../THIRD_PARTY_LICENSES.txt", { with: { type: "text" } })).default);
  }
  if (["--help", "-help", "-h", "help"].includes(word)) {
    const topic = rest.filter((it) => !it.startsWith("-"));
    return topic.length === 0 ? print(help()) : dispatch([...topic, "--help"], terminal, group, above);
  }
  const name = Object.keys(listings).find((it) => it === word || listings[it]!.aliases?.includes(word));
  if (name === undefined) {
    throw usageError(
      `unknown command ${quote(above + word.replace(/=.*/s, ""))}`,
      offer(word, Object.keys(listings)),
    );
  }
  const { default: command } = await listings[name]!.load();
  if ("commands" in command) return dispatch(rest, terminal, command, `${above}${name} `);
  try {
    const parsed = parseArguments(rest, { ...command.flags, ...HELP_FLAG }, (key) => terminal.env(key));
    return parsed.flags.help
      ? print(commandHelp(above + name, command))
      : await command.run({ ...parsed, terminal });
  } catch (error) {
    if (error instanceof Stopped || error instanceof PipeClosed || !asksForJson(rest)) throw error;
    const failure = asFailure(error);
    const isOnOutput = command.reportsOnOutput && !rest.some((word) => word === command.dataFlag);
    const stream = isOnOutput ? outlastingItsReader(terminal.out) : terminal.err;
    stream.write(renderFailure(failure, "json"));
    if (isOnOutput) throw failure;
    return failure.status;
  }
}

/** Looks at the bare words, since the failure may be that they do not parse. */
function asksForJson(words: readonly string[]): boolean {
  return words.some((word, i) =>
    /^--?report=json$/.test(word) || (/^--?report$/.test(word) && words[i + 1] === "json")
  );
}

function statusOf(error: unknown, terminal: Terminal): Exit {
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

/** Runs a command line, and returns its exit status. Nothing escapes as a stack trace. */
export async function main(words: readonly string[], terminal: Terminal): Promise<number> {
  const status = await dispatch(words, terminal).catch((error: unknown) => statusOf(error, terminal));
  try {
    await terminal.drain?.();
    return status;
  } catch (error) {
    return statusOf(error, terminal);
  }
}
