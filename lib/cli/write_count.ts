import { outlastingItsReader } from "../io/terminal.ts";
import type { Count } from "../tasks/write/options.ts";
import type { WriteInvocation } from "./write_flags.ts";

/**
 * Prints the count. Digits are not grouped, for the sake of scripts. A JSON report keeps standard error for
 * findings, so its count goes to standard output, unless a dry run's points are there.
 */
export function printCount({ flags, terminal }: WriteInvocation, count: Count, isDry: boolean): void {
  const { read, written, rejected } = count;
  const unsent = read - written - rejected;
  if (flags.report === "json") {
    if (!isDry) {
      outlastingItsReader(terminal.out).write(`${JSON.stringify({ read, written, rejected, unsent })}\n`);
    }
    return;
  }
  const parts = [
    `${read} read`,
    `${written} written`,
    `${rejected} rejected`,
    unsent > 0 && `${unsent} unsent`,
  ];
  terminal.err.write(`${isDry ? "dry run: " : ""}${parts.filter(Boolean).join(", ")}\n`);
}
