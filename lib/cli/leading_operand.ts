import type { DialectName } from "../codec/dialect.ts";
import type { Session } from "../tasks/session.ts";
import { sessionOf } from "./session.ts";

type Invocation = Parameters<typeof sessionOf>[0];

/**
 * The session of a command whose first operand is no input. Such a command can do without any, so on a terminal
 * it does not ask for one.
 */
export function sessionAfterOperand(invocation: Invocation, dialect: DialectName): Session {
  const first = invocation.given.findIndex(({ name }) => name === undefined);
  const given = invocation.given.toSpliced(first, 1);
  const hasInput = !invocation.terminal.inputIsTerminal ||
    given.some(({ name }) => name === undefined || name === "file" || name === "url");
  return sessionOf({ ...invocation, given }, dialect, hasInput ? undefined : []);
}
