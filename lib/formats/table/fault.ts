import { type Detail, InputError } from "../../core/report/finding.ts";
import type { Rule } from "../../core/rules/catalog.ts";

/** An error or a warning about a table, with its place. */
export interface Fault extends Detail {
  readonly rule: Rule;
}

/** Takes a warning that deciding has given rise to. */
export type Warn = (fault: Fault) => void;

export function faultError({ rule, ...detail }: Fault): InputError {
  return new InputError(rule, detail);
}

/** Builds a finding about one cell. `cause` continues a sentence that starts with its text. */
export type About = (rule: Rule, cause: string, help: string) => Fault;
