import { outlastingItsReader } from "../io/terminal.ts";
import type { DiffResult } from "../tasks/diff/diff.ts";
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

/** Prints what `--check` has found, as `lpkit diff` would. */
export async function printArrival({ flags, terminal }: WriteInvocation, result: DiffResult): Promise<void> {
  const { jsonReport, textReport } = await import("../tasks/diff/report.ts");
  if (flags.report === "json") {
    outlastingItsReader(terminal.out).write(`${JSON.stringify(JSON.parse(jsonReport(result)))}\n`);
  } else if (!flags.quiet || !result.isSame) {
    terminal.err.write(`A is the input, and B the server:\n${textReport(result)}`);
  }
}
