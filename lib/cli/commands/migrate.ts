import { printable } from "../../codec/quote.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import { Folder } from "../../io/folder.ts";
import { type Input, isSameFile, readTextFile } from "../../io/inputs.ts";
import { seekable } from "../../io/seekable.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import { describePlan } from "../../tasks/migrate/describe.ts";
import { parsePlan, type Plan } from "../../tasks/migrate/plan.ts";
import { LIMIT_FLAGS } from "../check_flags.ts";
import { command } from "../command.ts";
import {
  applyPlan,
  limitFlagsOf,
  PLAN_FILE,
  REJECTED_FILE,
  savePlan,
  surveyPlan,
} from "../migrate_passes.ts";
import { inputsOf, readOptionsOf } from "../session.ts";
import { READING_FLAGS, TARGET_FLAG } from "../shared_flags.ts";

function refuseToReplace(inputs: readonly Input[], paths: readonly string[]): void {
  const input = inputs.find(({ path }) => path !== undefined && paths.some((it) => isSameFile(path, it)));
  if (!input) return;
  throw usageError(
    `the migration would replace its input ${printable(input.name)}`,
    "name another --output-dir",
  );
}

export default command({
  usage: "EXPORT... --target SERVER --output-dir DIR [FLAGS]",
  about:
    "Repairs exports of influx_inspect for another server. The first pass makes a plan: it renames clashing " +
    "and reserved keys, settles mixed types and spreads measurements that are too wide. The second writes a " +
    "file for each database and retention policy, and prints the commands that load them. A value that the " +
    `target would refuse is set aside in DIR/${REJECTED_FILE}, with the reason.`,
  examples: [
    [
      "Move an export to InfluxDB Clustered",
      "lpkit migrate export.lp.gz --target clustered --output-dir out",
    ],
    ["Make only the plan", "lpkit migrate export.lp.gz --target v3 --output-dir out --dry-run"],
    ["Apply it, once edited", `lpkit migrate export.lp.gz --plan out/${PLAN_FILE} --output-dir out`],
  ],
  flags: {
    target: { ...TARGET_FLAG, help: "The server that the data is for" },
    "output-dir": { value: "DIR", help: "The folder for the plan and the results; it is made if need be" },
    "dry-run": { help: "Print and save the plan, and stop there" },
    plan: { value: "FILE", help: "Apply this plan, and make none" },
    ...LIMIT_FLAGS,
    ...READING_FLAGS,
  },
  async run(invocation) {
    const { flags, terminal } = invocation;
    const target = targetNamed(flags.target);
    const limits = limitFlagsOf(flags);
    let plan: Plan | undefined;
    if (flags.plan !== undefined) {
      plan = parsePlan(readTextFile(flags.plan), flags.plan);
      if (target.name !== undefined && target.name !== plan.target) {
        throw usageError(
          `the plan is for ${plan.target}, not for ${target.name}`,
          "leave out --target, or --plan",
        );
      }
      if (limits) plan = { ...plan, limits: { ...plan.limits, ...limits } };
    } else if (target.name === undefined) {
      throw usageError("migrate needs --target", `name the server: ${TARGET_FLAG.choices.join(", ")}`);
    }
    if (!flags["output-dir"]) throw usageError("migrate needs --output-dir", "name a folder for the results");
    // An export holds the very bytes that were stored, so no encoding is guessed.
    const options = { ...readOptionsOf(invocation, "v1"), asSent: true };
    const inputs = inputsOf(invocation);
    const folder = new Folder(flags["output-dir"]);
    refuseToReplace(inputs, [folder.file(PLAN_FILE), folder.file(REJECTED_FILE)]);
    if (!plan && !flags["dry-run"]) {
      for (const [i, input] of inputs.entries()) {
        if (!input.isRereadable) inputs[i] = await seekable(input, flags["output-dir"]);
      }
    }
    const run = { flags, terminal, inputs, options, folder };
    let status = Exit.Fine;
    if (!plan) [plan, status] = await surveyPlan(run, target);
    if (!plan) return status;
    refuseToReplace(inputs, plan.databases.map(({ file }) => folder.file(file)));
    const saved = savePlan(plan, folder, flags.plan);
    if (!flags.quiet) terminal.out.write(`${describePlan(plan)}\n${printable(saved)}\n`);
    return flags["dry-run"] ? status : applyPlan(run, plan);
  },
});
