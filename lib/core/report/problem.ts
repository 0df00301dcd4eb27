import type { Rule } from "../rules/catalog.ts";

/** What is wrong with a value, or doubtful about it, before its place is known. */
export class Problem {
  readonly rule: Rule;
  /** Continues a sentence that starts with the value. */
  readonly cause: string;
  readonly help: string | undefined;

  constructor(rule: Rule, cause: string, help?: string) {
    this.rule = rule;
    this.cause = cause;
    this.help = help;
  }
}
