// A command's one table of flags yields its parser, its help, its completions and the type of its values.
// The parser is our own: node:util's cannot take `--skipHeader[=N]` or `--null -999`, and is slow to load.

import { quote } from "../codec/quote.ts";
import { usageError } from "../core/report/failure.ts";
import { closest, offer } from "../core/report/suggest.ts";

export interface Flag {
  readonly help: string;
  /** What the help calls the flag's value. A flag with none is a switch. */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly multiple?: true;
  /** What the flag means when it stands alone. Any other value must then follow an `=`. */
  readonly bare?: string;
  readonly short?: string;
  readonly aliases?: readonly string[];
  /** Variables that supply the value when the flag is absent, the first that is set winning. */
  readonly env?: readonly string[];
  /** The heading under which the help lists it. */
  readonly group?: string;
}

export type FlagTable = Readonly<Record<string, Flag>>;

export type FlagValues<Table extends FlagTable> = {
  readonly [Name in keyof Table]: Table[Name] extends { multiple: true } ? readonly string[]
    : Table[Name] extends { choices: readonly (infer Choice)[] } ? Choice | undefined
    : Table[Name] extends { value: string } ? string | undefined
    : boolean;
};

/** A flag as it was given, under its main name. A switch's value is "true" or "false"; an operand has no name. */
export interface Given {
  readonly name: string | undefined;
  readonly value: string;
}

export interface Arguments<Table extends FlagTable> {
  readonly flags: FlagValues<Table>;
  readonly operands: readonly string[];
  /** The command line in its order. Values from the environment are not in it. */
  readonly given: readonly Given[];
}

export function group<const Table extends FlagTable>(heading: string, table: Table): Table {
  const grouped: Record<string, Flag> = {};
  for (const name in table) grouped[name] = { group: heading, ...table[name]! };
  return grouped as Table;
}

function findFlag(spelling: string, table: FlagTable): string {
  const word = spelling.replace(/^--?/, "");
  const names = Object.keys(table);
  const isShort = !spelling.startsWith("--") && word.length === 1;
  const found = names.find((name) =>
    table[name]!.short === word || (!isShort && (name === word || table[name]!.aliases?.includes(word)))
  );
  if (found !== undefined) return found;
  const nearest = closest(word, names);
  throw usageError(
    `unknown flag ${quote(spelling)}`,
    nearest ? `did you mean --${nearest}?` : "--help lists the flags",
  );
}

function checked(source: string, flag: Flag, value: string): string {
  if (flag.value === undefined) {
    if (/^(1|t|true|0|f|false)$/i.test(value)) return String(/^[1t]/i.test(value));
    throw usageError(`${source} is a switch: it takes no value but true or false`);
  }
  if (!flag.choices || flag.choices.includes(value)) return value;
  throw usageError(`${source} cannot be ${quote(value)}`, offer(value, flag.choices));
}

function tokenize(words: readonly string[], table: FlagTable): Given[] {
  const given: Given[] = [];
  for (let i = 0; i < words.length; i++) {
    const word = words[i]!;
    if (word === "--") return [...given, ...words.slice(i + 1).map((value) => ({ name: undefined, value }))];
    if (!/^-./s.test(word)) {
      given.push({ name: undefined, value: word });
      continue;
    }
    const [, spelling, attached] = /^([^=]*)(?:=(.*))?$/s.exec(word)!;
    const name = findFlag(spelling!, table);
    const flag = table[name]!;
    const takesNext = flag.bare === undefined ? flag.value !== undefined : /^\d+$/.test(words[i + 1] ?? "");
    const value = attached ?? (takesNext ? words[++i] : flag.bare ?? "true");
    if (value === undefined) throw usageError(`--${name} needs a value: --${name} ${flag.value}`);
    given.push({ name, value: checked(`--${name}`, flag, value) });
  }
  return given;
}

export function parseArguments<Table extends FlagTable>(
  words: readonly string[],
  table: Table,
  env: (name: string) => string | undefined,
): Arguments<Table> {
  const given = tokenize(words, table);
  const valuesOf = (name: string | undefined): string[] =>
    given.filter((it) => it.name === name).map((it) => it.value);
  const flags: Record<string, unknown> = {};
  for (const name in table) {
    const flag = table[name]!;
    const values = valuesOf(name);
    const variable = values.length === 0 ? flag.env?.find((key) => env(key) !== undefined) : undefined;
    if (variable !== undefined) values.push(checked(variable, flag, env(variable)!));
    flags[name] = flag.multiple
      ? values
      : flag.value === undefined
      ? values.at(-1) === "true"
      : values.at(-1);
  }
  return { flags: flags as FlagValues<Table>, operands: valuesOf(undefined), given };
}

/** Reads a flag's value as a whole number. */
export function wholeNumber(
  name: string,
  text: string | undefined,
  least = 0,
  most = 2 ** 53,
): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  const range = most === 2 ** 53 ? `of ${least} or more` : `from ${least} to ${most}`;
  throw usageError(`--${name} takes a whole number ${range}, not ${quote(text)}`);
}
