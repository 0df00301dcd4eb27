import type { Command, CommandGroup, Listings } from "./command.ts";
import type { Flag } from "./flags.ts";
import { COMMANDS } from "./registry.ts";

const WIDTH = 80;
const HELP_COLUMN = 30;

/** Wraps each paragraph to the terminal's usual width. Lines after the first are indented. */
export function wrap(text: string, indent = 0): string {
  const line = new RegExp(`(\\S.{0,${WIDTH - indent - 1}}|\\S+)(?: +|$)`, "g");
  const wrapOne = (paragraph: string): string =>
    Array.from(paragraph.matchAll(line), (match) => match[1]!.trimEnd()).join(`\n${" ".repeat(indent)}`);
  return text.split("\n").map(wrapOne).join("\n");
}

function flagLine(name: string, flag: Flag): string {
  const value = flag.value === undefined
    ? ""
    : flag.bare === undefined
    ? ` ${flag.value}`
    : `[=${flag.value}]`;
  const left = `  ${flag.short ? `-${flag.short}, ` : ""}--${name}${value}`;
  const notes = [
    flag.choices && `one of ${flag.choices.join(", ")}`,
    flag.multiple && "repeatable",
    flag.aliases && `also ${flag.aliases.map((alias) => `--${alias}`).join(", ")}`,
    flag.env?.map((variable) => `$${variable}`).join(", "),
  ].filter(Boolean);
  const help = wrap(notes.length > 0 ? `${flag.help} (${notes.join("; ")})` : flag.help, HELP_COLUMN);
  return left.length < HELP_COLUMN - 1
    ? left.padEnd(HELP_COLUMN) + help
    : `${left}\n${" ".repeat(HELP_COLUMN)}${help}`;
}

function exampleLines({ examples }: Command | CommandGroup): string {
  return `Examples:\n${examples.map(([purpose, line]) => `  # ${purpose}\n  ${line}`).join("\n")}`;
}

function commandLines(listings: Listings): string {
  const width = Math.max(...Object.keys(listings).map((name) => name.length)) + 2;
  const lines = Object.entries(listings).map(([name, { summary, aliases }]) =>
    `  ${name.padEnd(width)}${wrap(aliases ? `${summary} (also ${aliases.join(", ")})` : summary, width + 2)}`
  );
  return `Commands:\n${lines.join("\n")}`;
}

export function groupHelp(name: string, group: CommandGroup): string {
  return [
    `Usage: lpkit ${name} COMMAND [FLAGS]`,
    wrap(group.about),
    commandLines(group.commands),
    exampleLines(group),
    `lpkit ${name} COMMAND --help shows a command's flags.\n`,
  ].join("\n\n");
}

export function commandHelp(name: string, command: Command): string {
  const groups = new Map<string, string[]>();
  for (const [flagName, flag] of Object.entries(command.flags)) {
    const heading = flag.group ?? "Flags";
    groups.set(heading, [...groups.get(heading) ?? [], flagLine(flagName, flag)]);
  }
  return [
    `Usage: lpkit ${name} ${command.usage}`.trimEnd(),
    wrap(command.about),
    exampleLines(command),
    ...Array.from(groups, ([heading, lines]) => `${heading}:\n${lines.join("\n")}`),
  ].join("\n\n") + "\n";
}

export function mainHelp(): string {
  return `lpkit gets data into, out of and between all generations of InfluxDB.

Usage: lpkit COMMAND [FLAGS] [FILE...]

${commandLines(COMMANDS)}

Examples:
  lpkit convert readings.csv --tag site > readings.lp
  lpkit verify readings.lp --target v3

lpkit COMMAND --help shows a command's flags, and lpkit --version the version.
lpkit --licenses shows the notices of the libraries in it.
Exit status: 0 fine, 1 bad data, 2 wrong usage or a file error, 3 server failure.
`;
}
