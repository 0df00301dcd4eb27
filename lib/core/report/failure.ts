import { printable } from "../../codec/quote.ts";

export const enum Exit {
  Fine = 0,
  BadData = 1,
  /** Wrong usage, or a file that cannot be read or written. */
  Usage = 2,
  Server = 3,
  Interrupted = 130,
}

/** Ends a run with one line that says why, and an exit status. */
export class Failure extends Error {
  readonly status: Exit;
  readonly help: string | undefined;

  constructor(status: Exit, message: string, help?: string) {
    super(message);
    this.status = status;
    this.help = help;
  }

  /** The line to print. It cannot be called `line`: in Bun each Error has a number of that name. */
  get text(): string {
    return `lpkit: ${printable(this.message)}${this.help ? `; ${printable(this.help)}` : ""}\n`;
  }
}

export function usageError(message: string, help?: string): Failure {
  return new Failure(Exit.Usage, message, help);
}

/** Anything thrown that is no `Failure` is a fault of ours. */
export function asFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  const reason = error instanceof Error ? error.message : error;
  return usageError(`internal error: ${reason}`, "this is a fault in lpkit");
}
