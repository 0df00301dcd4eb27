// What there is to complete, in terms that suit every shell.

import { RULES } from "../../core/rules/catalog.ts";
import type { Flag } from "../flags.ts";
import { allCommands } from "../registry.ts";

/** The words that can stand in a place. None at all means free text. */
export type Candidates = "files" | "folders" | readonly string[];

export interface FlagOutline {
  readonly name: string;
  readonly short: string | undefined;
  readonly help: string;
  readonly repeats: boolean;
  /** Undefined for a flag that does not take the next word. */
  readonly value: { readonly name: string; readonly candidates: Candidates } | undefined;
}

export interface CommandOutline {
  /** With the name of its group before it, if it is in one. */
  readonly name: string;
  readonly summary: string;
  readonly flags: readonly FlagOutline[];
  readonly operands: Candidates;
  /** Words that are offered beside the files, right after the command's name. */
  readonly leadingWords: readonly string[];
  readonly isGroup: boolean;
}

function candidatesFor(valueName: string, choices: Flag["choices"]): Candidates {
  if (choices) return choices;
  if (/^RULE\b/.test(valueName)) return Object.keys(RULES).sort();
  if (/\b(FILE|PATH)\b/.test(valueName)) return "files";
  return /\b(DIR|FOLDER)\b/.test(valueName) ? "folders" : [];
}

function outlineFlag([name, { short, help, multiple, value, bare, choices }]: [string, Flag]): FlagOutline {
  const takesWord = value !== undefined && bare === undefined;
  return {
    name,
    short,
    help,
    repeats: multiple ?? false,
    value: takesWord ? { name: value, candidates: candidatesFor(value, choices) } : undefined,
  };
}

export async function outlineCommands(): Promise<CommandOutline[]> {
  return (await allCommands()).map(({ name, summary, command }) => {
    const isGroup = "commands" in command;
    const table = { ...isGroup ? {} : command.flags, help: { short: "h", help: "Show the help" } };
    return {
      name,
      summary,
      flags: Object.entries(table).map(outlineFlag),
      operands: isGroup ? Object.keys(command.commands) : command.operandChoices ?? "files",
      leadingWords: isGroup ? [] : command.leadingWords ?? [],
      isGroup,
    };
  });
}
