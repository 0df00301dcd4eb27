import { plural, printable } from "../../../codec/quote.ts";
import type { Exit } from "../../../core/report/failure.ts";
import { Reporter } from "../../../core/report/reporter.ts";
import { checkPathClashes } from "../../../io/path_clashes.ts";
import { readInputs } from "../../../pipeline/pipeline.ts";
import type { CheckOptions } from "../../checks/policy.ts";
import { dataOutputPath, openDataOutput } from "../../data_output.ts";
import { reporterFor, type Session, underReport } from "../../session.ts";
import { sayVerdict } from "../verify.ts";
import { Fixer } from "./fixer.ts";

/** A file is read twice, so that its later lines can settle the reading of earlier ones. */
async function readAhead({ inputs, reading }: Session, { subjects }: Fixer): Promise<void> {
  if (!inputs.every((input) => input.isRereadable && !input.entries)) return;
  const silent = new Reporter({ format: "text", quiet: true, write: () => {} }, { action: "report" });
  await readInputs(inputs, { ...reading, asSent: true, format: "lp" }, subjects, silent);
}

/**
 * Writes the input with every repair that has one meaning, and reports on standard error. A line that is still
 * faulty is written as it stood and fails the run, so the output is kept whenever all of the input was read.
 */
export async function fix(session: Session, checks: CheckOptions, path: string | undefined): Promise<Exit> {
  const { terminal, inputs } = session;
  checkPathClashes([dataOutputPath(path)], inputs, terminal.out.descriptor);
  const reporter = reporterFor(session, terminal.err, { action: "report" });
  const output = openDataOutput(session, path, reporter);
  const fixer = new Fixer(checks, reporter, output);
  const status = await underReport(reporter, terminal, async () => {
    try {
      await readAhead(session, fixer);
      await readInputs(inputs, { ...session.reading, asSent: true }, fixer, reporter);
      if (fixer.isWhole) output.commit();
    } finally {
      output.close();
    }
  });
  const isFile = path !== undefined && path !== "-";
  if (fixer.isWhole) {
    reporter.say(`${plural(fixer.repairs, "repair")} made${isFile ? ` in ${printable(path)}` : ""}`);
  } else if (isFile) {
    reporter.say(`${printable(path)} is not written, since the input could not be read to its end`);
  }
  sayVerdict(reporter, fixer.points, checks);
  return status;
}
