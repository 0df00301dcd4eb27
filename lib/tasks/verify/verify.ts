import { plural } from "../../codec/quote.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import { Stopped } from "../../core/report/finding.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import { outlastingItsReader } from "../../io/terminal.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import type { CheckOptions } from "../checks/policy.ts";
import { reporterFor, type Session, underReport } from "../session.ts";
import { Verifier } from "./verifier.ts";

export interface Verdict {
  readonly status: Exit;
  readonly points: number;
  readonly errors: number;
  readonly warnings: number;
}

/** Checks every record, and prints the findings and a verdict on standard output. */
export async function verify(session: Session, checks: CheckOptions): Promise<Verdict> {
  const { terminal, inputs } = session;
  const out = outlastingItsReader(terminal.out);
  const reporter = reporterFor(session, out, { action: "report" });
  const verifier = new Verifier(checks, reporter);
  // The exit status is still wanted when the report's reader has gone. A pipe may never end, so it gets none.
  const progress = (done: number, total: number | undefined): void => {
    if (out.isReaderGone && reporter.status !== Exit.Fine) throw new Stopped();
    if (out.isReaderGone && total === undefined) {
      throw usageError("the check is unfinished: the reader of its report has gone");
    }
    session.reading.progress?.(done, total);
  };
  const reading = { ...session.reading, asSent: true, progress };
  await underReport(
    reporter,
    terminal,
    async () => void await readInputs(inputs, reading, verifier, reporter),
  );
  return sayVerdict(reporter, verifier.points, checks);
}

export function sayVerdict(reporter: Reporter, points: number, checks: CheckOptions): Verdict {
  const [errors, warnings] = [reporter.total("error"), reporter.total("warning")];
  if (errors + warnings > 0) reporter.say("");
  const verdict = reporter.status === Exit.Fine
    ? reporter.paint("fine", "ok:")
    : reporter.paint("error", "failed:");
  const counts = `${plural(points, "good point")}, ${plural(errors, "error")}, ${
    plural(warnings, "warning")
  }`;
  reporter.say(`${verdict} ${counts}${checks.target.name ? ` for ${checks.target.title}` : ""}`);
  reporter.summarize("always");
  return { status: reporter.status, points, errors, warnings };
}
