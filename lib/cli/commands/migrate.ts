import { usageError } from "../../core/report/failure.ts";
import { readTextFile } from "../../io/inputs.ts";
import type { StatedLimits } from "../../tasks/checks/stated_limits.ts";
import { INFLUXDB_CHOICES, type Target, targetNamed } from "../../tasks/checks/targets.ts";
import { migrate } from "../../tasks/migrate/migrate.ts";
import { parsePlan, type Plan, PLAN_FILE, REJECTED_FILE } from "../../tasks/migrate/plan.ts";
import { LIMIT_FLAGS, statedLimitsOf } from "../check_flags.ts";
import { command } from "../command.ts";
import { sessionOf } from "../session.ts";
import { READING_FLAGS, TARGET_FLAG } from "../shared_flags.ts";

function readPlan(path: string, { name }: Target, limits: StatedLimits | undefined): Plan {
  const plan = parsePlan(readTextFile(path), path);
  if (name !== undefined && name !== plan.target) {
    throw usageError(`the plan is for ${plan.target}, not for ${name}`, "leave out --target, or --plan");
  }
  return limits ? { ...plan, limits: { ...plan.limits, ...limits } } : plan;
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
    target: { ...TARGET_FLAG, choices: INFLUXDB_CHOICES, help: "The server that the data is for" },
    "output-dir": { value: "DIR", help: "The folder for the plan and the results; it is made if need be" },
    "dry-run": { help: "Print and save the plan, and stop there" },
    plan: { value: "FILE", help: "Apply this plan, and make none" },
    replace: { help: "Replace results in the folder that were made from other input" },
    ...LIMIT_FLAGS,
    ...READING_FLAGS,
  },
  run(invocation) {
    const { flags } = invocation;
    const [target, limits] = [targetNamed(flags.target), statedLimitsOf(flags)];
    const { plan: path, "output-dir": outputFolder, "dry-run": isDry, replace: replaces } = flags;
    const given = path === undefined ? undefined : { plan: readPlan(path, target, limits), path };
    if (!given && target.name === undefined) {
      throw usageError("migrate needs --target", `name the server: ${INFLUXDB_CHOICES.join(", ")}`);
    }
    if (!outputFolder) throw usageError("migrate needs --output-dir", "name a folder for the results");
    return migrate(sessionOf(invocation, "v1"), { target, limits, given, outputFolder, isDry, replaces });
  },
});
