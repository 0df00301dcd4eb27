import type { Exit } from "../core/report/failure.ts";
import type { Terminal } from "../io/terminal.ts";
import type { Arguments, FlagTable } from "./flags.ts";

export interface Invocation<Table extends FlagTable> extends Arguments<Table> {
  readonly terminal: Terminal;
}

export interface Command<Table extends FlagTable = FlagTable> {
  /** What follows the command's name in its usage line. */
  readonly usage: string;
  /** A paragraph or two for the help. */
  readonly about: string;
  readonly flags: Table;
  /** The words that the first operand can be, for completions. */
  readonly operandChoices?: readonly string[];
  /** Words that may stand before the files, for completions. */
  readonly leadingWords?: readonly string[];
  /** Set if its findings go to standard output. */
  readonly reportsOnOutput?: true;
  /** The flag with which data goes there instead. */
  readonly dataFlag?: string;
  /** Each is what it does, and then the command line. */
  readonly examples: readonly (readonly [string, string])[];
  run(invocation: Invocation<Table>): Exit | Promise<Exit>;
}

/** A command that holds others, as in `lpkit storage verify`. */
export interface CommandGroup extends Pick<Command, "about" | "examples"> {
  readonly commands: Listings;
}

export interface Listing {
  readonly summary: string;
  /** Other names that it answers to. */
  readonly aliases?: readonly string[];
  /** Commands are loaded on demand, so that none pays for the start-up of the others. */
  readonly load: () => Promise<{ default: Command | CommandGroup }>;
}

export type Listings = Readonly<Record<string, Listing>>;

/** Ties `run`'s argument to the flag table. */
export function command<const Table extends FlagTable>(definition: Command<Table>): Command {
  return definition as unknown as Command;
}
