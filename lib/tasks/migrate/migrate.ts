// The two passes of a migration, and the files that they leave.

import { DIALECTS } from "../../codec/dialect.ts";
import { groupDigits, plural, printable } from "../../codec/quote.ts";
import { Exit } from "../../core/report/failure.ts";
import { moveAside, replaceFile } from "../../io/atomic_file.ts";
import { Folder } from "../../io/folder.ts";
import { lockFile } from "../../io/lock.ts";
import { checkPathClashes } from "../../io/path_clashes.ts";
import { isSameFile } from "../../io/paths.ts";
import { seekable } from "../../io/seekable.ts";
import { outlastingItsReader } from "../../io/terminal.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import { limitsFor, type StatedLimits } from "../checks/stated_limits.ts";
import { type Target, TARGETS } from "../checks/targets.ts";
import { reporterFor, type Session, underReport, withBadRecords } from "../session.ts";
import { respeltQuirks } from "../transform/steps/respell.ts";
import { describePlan, writeCommand } from "./describe.ts";
import { Migration } from "./migration.ts";
import { contextOf, type Plan, PLAN_FILE, planText, REJECTED_FILE } from "./plan.ts";
import { makePlan } from "./planner.ts";
import { Results } from "./results.ts";
import { Survey } from "./survey.ts";

export interface MigrateOptions {
  readonly target: Target;
  readonly limits: StatedLimits | undefined;
  readonly outputFolder: string;
  /** Apply this plan, which was read from that file, and make none. */
  readonly given?: { readonly plan: Plan; readonly path: string } | undefined;
  readonly isDry: boolean;
  /** Lets the results of other input be replaced. */
  readonly replaces: boolean;
}

/** Gives no plan if the input cannot be read to its end. */
async function surveyPlan(
  session: Session,
  { target, limits, isDry }: MigrateOptions,
): Promise<[Plan | undefined, Exit]> {
  const { terminal, inputs, reading, report } = session;
  const reporter = reporterFor(session, terminal.err, {
    action: "skip",
    keep: () => {},
    isRehearsal: !isDry,
  });
  const survey = new Survey(respeltQuirks(DIALECTS[target.dialect]));
  let plan: Plan | undefined;
  const status = await underReport(reporter, terminal, async () => {
    await readInputs(inputs, reading, survey, reporter);
    plan = makePlan(survey, target, limitsFor(limits, target), limits);
  });
  reporter.summarize("if folded");
  if (reporter.rejected === 0) return [plan, status];
  reporter.say(`${plural(reporter.rejected, "line")} cannot be read, and will be set aside`);
  return [plan, report.strict ? Exit.BadData : status];
}

/** Keeps any other plan that is in the way, since it may have been edited. Says what it did. */
function savePlan(plan: Plan, folder: Folder, source: string | undefined): string {
  const path = folder.file(PLAN_FILE);
  const [text, before] = [planText(plan), folder.read(PLAN_FILE)];
  const saved = `The plan is in ${path}`;
  if (before === text || (source !== undefined && isSameFile(source, path))) return saved;
  if (before !== undefined) {
    moveAside(`${path}.old`);
    replaceFile(`${path}.old`, before);
  }
  replaceFile(path, text);
  return before === undefined ? saved : `${saved}, and the one before it in ${path}.old`;
}

function account(read: number, written: number, setAside: number, rejectedPath: string): string {
  if (read !== written + setAside) {
    throw new Error(`of ${read} values, ${written + setAside} are accounted for`);
  }
  const sum = `${plural(read, "value")} read = ${groupDigits(written)} written + ${
    groupDigits(setAside)
  } set aside`;
  return setAside > 0 ? `${sum} in ${printable(rejectedPath)}` : sum;
}

/** Returns the status, and what to print. */
async function applyPlan(
  session: Session,
  plan: Plan,
  folder: Folder,
  results: Results,
): Promise<[Exit, string]> {
  const errorsFile = folder.file(REJECTED_FILE);
  const target = TARGETS[plan.target];
  // InfluxDB 3 needs the doubled backslashes that `verify` remarks on.
  const checks = {
    target,
    limits: limitsFor(plan.limits, target),
    overrides: { "ambiguous-escape": "off" },
  } as const;
  let outcome = "";
  const run = { isLeftOutIfEmpty: true, label: "the migration" };
  const status = await withBadRecords({ ...session, badRecords: { errorsFile } }, run, async (reporter) => {
    try {
      const migration = new Migration(plan, checks, results, reporter);
      await readInputs(session.inputs, session.reading, migration, reporter);
      const [{ counts }, setAside] = [results, reporter.rejected];
      // A line that cannot be read counts as one value, as an export has one in each.
      const read = migration.valuesRead + setAside - migration.valuesSetAside;
      const sum = account(read, counts.reduce((a, b) => a + b, 0), setAside, errorsFile);
      if (reporter.status !== Exit.Fine) return;
      results.commit();
      const commands = plan.databases.map((database, i) =>
        counts[i] === 0 ? "" : writeCommand(folder.file(database.file), contextOf(database), plan.target)
      ).join("");
      const advice =
        "\nTo load the data, create the databases and run these, with --host and your credentials:\n";
      outcome = session.report.quiet ? commands : `${sum}\n${commands && advice}${commands}`;
    } finally {
      results.close();
    }
  });
  return [status, outcome];
}

async function runPasses(named: Session, options: MigrateOptions, folder: Folder): Promise<Exit> {
  const { given, isDry, replaces } = options;
  const { terminal, report } = named;
  const refuseToReplace = (files: readonly string[]): void =>
    checkPathClashes(
      files.map((file) => ({
        label: "the migration",
        path: folder.file(file),
        help: "name another --output-dir",
      })),
      named.inputs,
    );
  refuseToReplace([PLAN_FILE, REJECTED_FILE]);
  const inputs = [];
  for (const input of named.inputs) {
    inputs.push(given || isDry || input.isRereadable ? input : await seekable(input, options.outputFolder));
  }
  // An export holds the very bytes that were stored, so no encoding is guessed.
  const session = { ...named, inputs, reading: { ...named.reading, asSent: true } };
  const [plan, surveyed] = given ? [given.plan, Exit.Fine] : await surveyPlan(session, options);
  if (!plan) return surveyed;
  refuseToReplace(plan.databases.map(({ file }) => file));
  const out = outlastingItsReader(terminal.out);
  const saved = savePlan(plan, folder, given?.path);
  if (!report.quiet) out.write(`${describePlan(plan)}\n${printable(saved)}\n`);
  if (isDry) return surveyed;
  const results = new Results(plan, { folder, inputs: named.inputs, terminal, replaces });
  const [status, outcome] = await applyPlan(session, plan, folder, results);
  out.write(outcome);
  return status;
}

/** Plans the repairs that the target needs, unless a plan is given, and writes a file for each database. */
export async function migrate(session: Session, options: MigrateOptions): Promise<Exit> {
  const folder = new Folder(options.outputFolder);
  const lock = await lockFile(folder.file(PLAN_FILE), "the plan");
  return await runPasses(session, options, folder).finally(lock.release);
}
