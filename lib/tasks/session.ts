// What every task that reads points is given, and how such a run is reported and ended.

import { plural } from "../codec/quote.ts";
import { describeExcess, type ErrorBudget } from "../core/report/error_budget.ts";
import { Exit } from "../core/report/failure.ts";
import { Stopped } from "../core/report/finding.ts";
import { type RejectionPolicy, Reporter, type ReportSettings } from "../core/report/reporter.ts";
import type { Input } from "../io/inputs.ts";
import { checkPathClashes, type OutputPath } from "../io/path_clashes.ts";
import { PipeClosed } from "../io/system_error.ts";
import { type Stream, type Terminal, usesColour } from "../io/terminal.ts";
import type { ErrorsFileOptions, RunEnd } from "../pipeline/errors_file.ts";
import type { ReadOptions } from "../pipeline/pipeline.ts";

/** Any one of these makes a run go on past a bad record, as in `influx write`. */
export interface BadRecordSettings {
  readonly skips?: boolean | undefined;
  readonly errorsFile?: string | undefined;
  readonly maxErrors?: ErrorBudget | undefined;
}

export interface Session {
  readonly terminal: Terminal;
  readonly inputs: readonly Input[];
  readonly reading: ReadOptions;
  readonly report: ReportSettings;
  readonly badRecords: BadRecordSettings;
}

export function reporterFor(
  { terminal, report }: Pick<Session, "terminal" | "report">,
  stream: Stream,
  policy: RejectionPolicy,
): Reporter {
  const colour = report.format === "text" && usesColour(terminal, stream);
  return new Reporter({ ...report, colour, write: (text) => stream.write(text) }, policy);
}

/** Runs `work`, and returns the reporter's status however bad data or a closed pipe ends it. */
export async function underReport(
  reporter: Reporter,
  terminal: Terminal,
  work: () => Promise<void>,
): Promise<Exit> {
  try {
    await work();
  } catch (error) {
    if (error instanceof PipeClosed) error.status = reporter.status;
    if (!(error instanceof Stopped)) throw error;
  } finally {
    terminal.status("");
  }
  return reporter.status;
}

export interface RunPlan
  extends Partial<Pick<ErrorsFileOptions, "passesRecordsOn" | "isLeftOutIfEmpty" | "label">> {
  /** The files that the run writes, which are checked against its inputs and each other. */
  readonly outputs?: readonly OutputPath[];
  /** What a bad record does if the settings do not skip it. */
  readonly otherwise?: "stop" | "report";
}

/**
 * Runs a task that reports on standard error, with its errors file. `work` commits its outputs only if the
 * reporter's status is fine, and returns "stored" if every good record is then in a file.
 */
export async function withBadRecords(
  session: Session,
  { outputs = [], otherwise = "stop", passesRecordsOn = false, ...rest }: RunPlan,
  work: (reporter: Reporter) => Promise<"stored" | void>,
): Promise<Exit> {
  const { terminal, inputs, badRecords: { skips, errorsFile, maxErrors } } = session;
  checkPathClashes(outputs, inputs, terminal.out.descriptor);
  const errors = errorsFile === undefined ? undefined : await (await import("../pipeline/errors_file.ts"))
    .ErrorsFile.open(errorsFile, {
      ...rest,
      inputs,
      others: outputs,
      standardOutput: terminal.out.descriptor,
      passesRecordsOn,
      precision: session.reading.settings.precision,
    });
  const action = skips || errors || maxErrors ? "skip" : otherwise;
  const reporter = reporterFor(session, terminal.err, {
    action,
    keep: errors?.keep,
    maxErrors,
    countsSkips: true,
  });
  let end: RunEnd = "stopped";
  let isSaved = false;
  try {
    await underReport(reporter, terminal, async () => void (end = await work(reporter) ?? "read"));
  } catch (error) {
    end = "dropped";
    throw error;
  } finally {
    isSaved = errors?.close(end) ?? false;
  }
  reporter.summarize("if folded");
  if (action === "skip" && reporter.rejected > 0) {
    const saved = isSaved ? `, and saved in ${errors!.names}` : "";
    reporter.say(`${plural(reporter.rejected, "bad record")} skipped${saved}`);
  }
  const excess = describeExcess(maxErrors, reporter.rejected, reporter.records);
  for (const note of [...errors?.notes ?? [], ...excess ? [excess] : []]) reporter.say(note);
  return reporter.status;
}
