import { plural } from "../../codec/quote.ts";
import { usageError } from "../../core/report/failure.ts";
import { isSameFile } from "../../io/inputs.ts";
import { Output } from "../../io/output.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import { Chain } from "../../tasks/transform/chain.ts";
import { command } from "../command.ts";
import { group } from "../flags.ts";
import { ignoredRules, inputsOf, readOptionsOf, withBadRecords } from "../session.ts";
import { BAD_RECORD_FLAGS, OUTPUT_FLAGS, READING_FLAGS } from "../shared_flags.ts";
import { linksOf } from "../transform_chain.ts";
import { STEP_FLAGS } from "../transform_steps.ts";

export default command({
  usage: "[STEPS] [FLAGS] [FILE...]",
  about: "Filters and edits points. Steps run in the order given. A record that no step changes keeps its " +
    "bytes, an export keeps its CONTEXT lines, and a count for each step goes to standard error. Line " +
    "protocol is read as InfluxDB 1.x and 2.x read it.",
  examples: [
    ["Rename a tag in one measurement", "lpkit transform export.lp --rename-tag host=node --in cpu"],
    [
      "One month, with a field's type mended",
      "lpkit transform export.lp --start 2024-03-01 --end 2024-04-01 --cast level=float",
    ],
    ["One of four parts, each with whole series", "lpkit transform export.lp.gz --shard 1/4 -o part1.lp.gz"],
    ["A step of your own", "lpkit transform points.lp --plugin downsample.ts --plugin-arg seconds=300"],
  ],
  flags: {
    ...STEP_FLAGS,
    ...group("Settings of steps", {
      in: { value: "MEASUREMENT", multiple: true, help: "Limit the step before it to one measurement" },
      "plugin-arg": { value: "KEY=VALUE", multiple: true, help: "An argument for the plugin before it" },
      "allow-lossy": { help: "Let --cast cut off a fraction, or round a long integer to a float" },
      "allow-merge": { help: "Let a rename take a name that other points already have" },
    }),
    ...OUTPUT_FLAGS,
    ...BAD_RECORD_FLAGS,
    ...READING_FLAGS,
  },
  async run(invocation) {
    const { flags, given, terminal } = invocation;
    // Bytes that are not UTF-8 are for --sanitize to remove, and no sign of another encoding.
    const options = { ...readOptionsOf(invocation, "v1"), ...flags.sanitize && { asSent: true } };
    const settings = {
      precision: flags.precision ?? "ns",
      allowsLossy: flags["allow-lossy"],
      allowsMerge: flags["allow-merge"],
    } as const;
    const links = await linksOf(given, settings, flags.strict, !ignoredRules(flags).has("merged-points"));
    const inputs = inputsOf(invocation);
    const errorsFile = flags["errors-file"];
    if (flags.output !== undefined && errorsFile !== undefined && isSameFile(flags.output, errorsFile)) {
      throw usageError("--output and --errors-file name the same file");
    }
    return withBadRecords(invocation, inputs, async (reporter) => {
      const output = new Output(flags.output, terminal);
      try {
        const chain = new Chain(
          links.map(({ link }) => link),
          flags["output-precision"] ?? "ns",
          output,
          reporter,
        );
        await readInputs(inputs, options, chain, reporter);
        await chain.end();
        reporter.endInput();
        if (reporter.status !== 0) return;
        output.commit();
        for (const { label, link } of links) if (label) reporter.say(`${label}: ${link.summary()}`);
        reporter.say(
          `${plural(chain.pointsRead, "point")} read, ${plural(chain.pointsWritten, "point")} written`,
        );
      } finally {
        output.close();
      }
    });
  },
});
