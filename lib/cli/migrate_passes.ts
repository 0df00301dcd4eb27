// The two passes of `lpkit migrate`, and the files that they leave.

import { DIALECTS } from "../codec/dialect.ts";
import { groupDigits, plural, printable } from "../codec/quote.ts";
import { contextKey } from "../core/batch/context.ts";
import { Exit } from "../core/report/failure.ts";
import { replaceFile } from "../io/atomic_file.ts";
import type { Folder } from "../io/folder.ts";
import { type Input, isSameFile } from "../io/inputs.ts";
import { Output } from "../io/output.ts";
import type { Terminal } from "../io/terminal.ts";
import { readInputs, type ReadOptions } from "../pipeline/pipeline.ts";
import { type Limits, type Target, TARGETS } from "../tasks/checks/targets.ts";
import { headingOf, writeCommand } from "../tasks/migrate/describe.ts";
import { type Destination, Migration } from "../tasks/migrate/migration.ts";
import { contextOf, LIMIT_NAMES, type Plan, planText } from "../tasks/migrate/plan.ts";
import { makePlan } from "../tasks/migrate/planner.ts";
import { Survey } from "../tasks/migrate/survey.ts";
import { respeltQuirks } from "../tasks/transform/steps/respell.ts";
import { type LIMIT_FLAGS, limitsOf } from "./check_flags.ts";
import { type FlagValues, wholeNumber } from "./flags.ts";
import { reporterOf, underReport, withBadRecords } from "./session.ts";
import type { REPORT_FLAGS } from "./shared_flags.ts";

export const PLAN_FILE = "plan.json";
export const REJECTED_FILE = "migration.rejected";

export interface Run {
  readonly flags: FlagValues<typeof REPORT_FLAGS & typeof LIMIT_FLAGS> & { readonly "dry-run": boolean };
  readonly terminal: Terminal;
  readonly inputs: readonly Input[];
  readonly options: ReadOptions;
  readonly folder: Folder;
}

export function limitFlagsOf(flags: FlagValues<typeof LIMIT_FLAGS>): Plan["limits"] {
  const given = LIMIT_NAMES.filter((name) => flags[name] !== undefined);
  if (given.length === 0) return undefined;
  return Object.fromEntries(given.map((name) => [name, wholeNumber(name, flags[name], 1, 2 ** 31)]));
}

function limitsIn({ limits, target }: Plan): Partial<Limits> {
  const flags = Object.fromEntries(LIMIT_NAMES.map((name) => [name, limits?.[name]?.toString()]));
  return limitsOf(flags as FlagValues<typeof LIMIT_FLAGS>, TARGETS[target]);
}

/** Gives no plan if the input cannot be read to its end. */
export async function surveyPlan(run: Run, target: Target): Promise<[Plan | undefined, Exit]> {
  const { flags, terminal, inputs, options } = run;
  const reporter = reporterOf(flags, terminal, terminal.err, { action: "skip", keep: () => {} });
  // The second pass meets the same bad lines, and reports them.
  if (!flags["dry-run"]) reporter.reject = reporter.warn = () => {};
  const survey = new Survey(respeltQuirks(DIALECTS[target.dialect]));
  let plan: Plan | undefined;
  const status = await underReport(reporter, terminal, async () => {
    await readInputs(inputs, options, survey, reporter);
    plan = makePlan(survey, target, limitsOf(flags, target), limitFlagsOf(flags));
  });
  reporter.summarize("if folded");
  if (reporter.rejected === 0) return [plan, status];
  reporter.say(`${plural(reporter.rejected, "line")} cannot be read, and will be set aside`);
  return [plan, flags.strict ? Exit.BadData : status];
}

/** Keeps any other plan that is in the way, since it may have been edited. Says what it did. */
export function savePlan(plan: Plan, folder: Folder, source: string | undefined): string {
  const path = folder.file(PLAN_FILE);
  const [text, before] = [planText(plan), folder.read(PLAN_FILE)];
  const saved = `The plan is in ${path}`;
  if (before === text || (source !== undefined && isSameFile(source, path))) return saved;
  if (before !== undefined) replaceFile(`${path}.old`, before);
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

export async function applyPlan(
  { flags, terminal, inputs, options, folder }: Run,
  plan: Plan,
): Promise<Exit> {
  const rejectedPath = folder.file(REJECTED_FILE);
  const destinations = new Map<string, Destination>();
  // InfluxDB 3 needs the doubled backslashes that `verify` remarks on.
  const checks = {
    target: TARGETS[plan.target],
    limits: limitsIn(plan),
    overrides: { "ambiguous-escape": "off" },
  } as const;
  const badRecords = { ...flags, skipRowOnError: true, "errors-file": rejectedPath };
  let setAside = 0;
  let outcome = "";
  const status = await withBadRecords({ flags: badRecords, terminal }, inputs, async (reporter) => {
    try {
      for (const database of plan.databases) {
        const output = new Output(folder.file(database.file), terminal);
        destinations.set(contextKey(contextOf(database)), { output, values: 0 });
        output.buffer.text(headingOf(contextOf(database)));
      }
      const migration = new Migration(plan, checks, destinations, reporter);
      await readInputs(inputs, options, migration, reporter).finally(() => setAside = reporter.rejected);
      const counts = Array.from(destinations.values(), ({ values }) => values);
      // A line that cannot be read counts as one value, as an export has one in each.
      const read = migration.valuesRead + setAside - migration.valuesSetAside;
      const sum = account(read, counts.reduce((a, b) => a + b, 0), setAside, rejectedPath);
      if (reporter.status !== Exit.Fine || (flags.strict && setAside > 0)) return;
      for (const { output } of destinations.values()) output.commit();
      const commands = plan.databases.map((database, i) =>
        counts[i] === 0 ? "" : writeCommand(folder.file(database.file), contextOf(database), plan.target)
      ).join("");
      const advice =
        "\nTo load the data, create the databases and run these, with --host and your credentials:\n";
      outcome = flags.quiet ? commands : `${sum}\n${commands && advice}${commands}`;
    } finally {
      for (const { output } of destinations.values()) output.close();
    }
  });
  if (setAside === 0) folder.remove(REJECTED_FILE);
  terminal.out.write(outcome);
  return flags.strict && setAside > 0 ? Exit.BadData : status;
}
