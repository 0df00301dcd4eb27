import { Exit, Failure } from "../../core/report/failure.ts";

/** A statement that is refused, or that failed. */
export class SqlError extends Failure {
  constructor(message: string, help?: string) {
    super(Exit.Usage, message, help);
  }
}

/** A table is missing because its database has no points at all. */
export class EmptyDatabase extends SqlError {}

/** Words an error of DuckDB's on one line. The SQL that it quotes is our translation, and is left out. */
export function sqlErrorOf(error: unknown): Failure {
  if (error instanceof Failure) return error;
  const [first = "", ...rest] = String((error as Error).message).replace(/\n+LINE \d+:.*/s, "").split("\n");
  const message = first.replace(/^(Failed to [\w ]+: )?([A-Z][\w ]* Error: )?/, "");
  if (/^(Failed to [\w ]+: )?Out of Memory/.test(first)) {
    return new SqlError(`the query ran out of memory: ${message}`, "raise --memory-limit");
  }
  const candidates = rest.find((line) => /^(Candidate bindings|Did you mean)/.test(line));
  return new SqlError(
    `SQL: ${message.replace(/!$/, "")}`,
    candidates?.replace(/^Candidate bindings: (.*)/, "did you mean $1?").replace(/^D/, "d"),
  );
}
