import { Exit } from "../../core/report/failure.ts";
import { Stopped } from "../../core/report/finding.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import { readInputs, type ReadOptions } from "../../pipeline/pipeline.ts";
import { reporterFor, underReport } from "../session.ts";
import type { PlannedInput } from "./checkpoint/plan.ts";
import type { WriteOptions } from "./options.ts";
import { type Keep, PassReporter } from "./pass_reporter.ts";
import { Precheck, type Screening } from "./precheck.ts";

export interface CheckPass {
  readonly options: WriteOptions;
  readonly reading: ReadOptions;
  readonly screening: Screening;
  readonly files: readonly PlannedInput[];
}

/** The first two are silent, since the sending reports the warnings. Only files that do not pass are read aloud. */
export type CheckMode = "count" | "stop" | { readonly reporter: Reporter; readonly keep: Keep };

const SILENT = { isTerminal: false, write(): void {} };

/** Reads the files that are to be sent. `records` counts those that an earlier run has dealt with too. */
export async function checkFiles(
  { options, reading, screening, files }: CheckPass,
  mode: CheckMode,
): Promise<{ passes: boolean; records: number }> {
  if (files.length === 0) return { passes: true, records: 0 };
  const { terminal, report, checkProgress: progress } = options;
  const isAloud = typeof mode === "object";
  let refused = 0;
  const keep: Keep = (finding, record) => {
    refused++;
    if (finding.line <= reporter.mutedThrough) return;
    if (isAloud) mode.keep(finding, record);
    else if (mode === "stop") throw new Stopped();
  };
  const judge = isAloud
    ? mode.reporter
    : reporterFor({ terminal, report: { ...report, format: "text", onFinding: undefined } }, SILENT, {
      action: "skip",
      isUnsaved: false,
    });
  const reporter = new PassReporter(judge, keep);
  const precheck = new Precheck(isAloud ? { ...screening, retention: undefined } : screening, reporter);
  const csv = isAloud ? reading.csv : { ...reading.csv, onDecided: undefined };
  let isRead = false;
  await underReport(judge, terminal, async () => {
    await readInputs(files.map(({ input }) => input), { ...reading, csv, progress }, precheck, reporter);
    for (const { file } of files) await file?.complete();
    isRead = true;
  });
  return { passes: isRead && judge.status === Exit.Fine, records: precheck.points + refused };
}
