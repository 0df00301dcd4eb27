import { plural } from "../../codec/quote.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import { Verifier } from "../../tasks/verify/verifier.ts";
import { CHECK_FLAGS, checkOptionsOf } from "../check_flags.ts";
import { command } from "../command.ts";
import { ignoredRules, inputsOf, readOptionsOf, reporterOf, underReport } from "../session.ts";
import { READING_FLAGS, TARGET_FLAG } from "../shared_flags.ts";

export default command({
  usage: "[FLAGS] [FILE...]",
  about:
    "Reports every bad record with its place, cause and fix. With --target, an error is anything that the " +
    "server refuses, drops or stores other than as written. With none, that is a warning unless it holds for " +
    "every server. CSV and JSON are verified as they would be converted.",
  examples: [
    ["Check a file for any server", "lpkit verify points.lp"],
    ["Check an export for InfluxDB 3", "lpkit verify export.lp.gz --target v3"],
    ["Get one finding a line, for a script", "lpkit verify points.lp --report json"],
  ],
  flags: {
    target: { ...TARGET_FLAG, help: "Read the input as this server would" },
    "syntax-only": { help: "Check the grammar and nothing else" },
    ...CHECK_FLAGS,
    ...READING_FLAGS,
  },
  run(invocation) {
    const { flags, terminal } = invocation;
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
    const options = { ...readOptionsOf(invocation, target.dialect), asSent: true };
    const inputs = inputsOf(invocation);
    const reporter = reporterOf(flags, terminal, terminal.out, { action: "report" });
    return underReport(reporter, terminal, async () => {
      const verifier = new Verifier(checks, reporter);
      await readInputs(inputs, options, verifier, reporter);
      const [errors, warnings] = [reporter.total("error"), reporter.total("warning")];
      if (errors + warnings > 0) reporter.say("");
      const verdict = reporter.status === Exit.Fine
        ? reporter.paint("fine", "ok:")
        : reporter.paint("error", "failed:");
      const counts = `${plural(verifier.points, "good point")}, ${plural(errors, "error")}, ${
        plural(warnings, "warning")
      }`;
      reporter.say(`${verdict} ${counts}${target.name ? ` for ${target.title}` : ""}`);
      reporter.summarize("always");
    });
  },
});
