import { usageError } from "../../core/report/failure.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import { verify } from "../../tasks/verify/verify.ts";
import { CHECK_FLAGS, checkOptionsOf } from "../check_flags.ts";
import { command } from "../command.ts";
import { group } from "../flags.ts";
import { ignoredRules, sessionOf } from "../session.ts";
import { OUTPUT_FLAGS, READING_FLAGS, TARGET_FLAG } from "../shared_flags.ts";

export default command({
  usage: "[FLAGS] [FILE...]",
  about:
    "Reports every bad record with its place, cause and fix. With --target, an error is anything that the " +
    "server refuses, drops or stores other than as written. With none, that is a warning unless it holds for " +
    "every server. CSV and JSON are verified as they would be converted.",
  examples: [
    ["Check a file for any server", "lpkit verify points.lp"],
    ["Check an export for InfluxDB 3", "lpkit verify export.lp.gz --target v3"],
    ["Repair what has one meaning, and see what is left", "lpkit verify points.lp --fix -o fixed.lp"],
    ["Get one finding a line, for a script", "lpkit verify points.lp --report json"],
  ],
  flags: {
    target: { ...TARGET_FLAG, help: "Read the input as this server would" },
    "syntax-only": { help: "Check the grammar and nothing else" },
    ...CHECK_FLAGS,
    ...group("Repairs", {
      fix: { help: "Write the input with each repair that has one meaning, and report on standard error" },
      output: { ...OUTPUT_FLAGS.output, group: "Repairs" },
    }),
    ...READING_FLAGS,
  },
  reportsOnOutput: true,
  dataFlag: "--fix",
  async run(invocation) {
    const { flags } = invocation;
    const target = targetNamed(flags.target);
    const further = invocation.given.find(({ name = "" }) => Object.hasOwn(CHECK_FLAGS, name));
    if (flags["syntax-only"] && further) {
      throw usageError(
        `--syntax-only turns off the check that --${further.name} is for`,
        "leave one of them out",
      );
    }
    const checks = {
      ...checkOptionsOf(flags, target, ignoredRules(flags)),
      syntaxOnly: flags["syntax-only"],
    };
    if (!flags.fix && flags.output !== undefined) {
      throw usageError(
        "--output is for the repaired input of --fix",
        "to save the report, redirect it with >",
      );
    }
    const session = sessionOf(invocation, target.dialect);
    if (!flags.fix) return (await verify(session, checks)).status;
    if (session.inputs.length > 1) throw usageError("--fix takes one input", "run it for each file");
    const { fix } = await import("../../tasks/verify/fix/fix.ts");
    return fix(session, checks, flags.output);
  },
});
