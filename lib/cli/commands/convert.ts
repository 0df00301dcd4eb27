import { targetNamed } from "../../tasks/checks/targets.ts";
import { convert } from "../../tasks/convert/convert.ts";
import { command } from "../command.ts";
import { FORMAT_OUTPUT_FLAGS, outputOptionsOf } from "../output_flags.ts";
import { sessionOf } from "../session.ts";
import { BAD_RECORD_FLAGS, READING_FLAGS, TARGET_FLAG } from "../shared_flags.ts";
import { TRANSFORM_FLAGS, withSteps } from "../step_flags.ts";

export default command({
  usage: "[FLAGS] [FILE...]",
  about:
    "Turns CSV, JSON, Parquet, a workbook or line protocol into clean line protocol, JSON, Parquet or CSV. It " +
    "stops at the first bad record, and names the flag to pass wherever a file leaves a doubt.",
  examples: [
    ["An ordinary CSV file, with one column as a tag", "lpkit convert readings.csv --tag site"],
    [
      "Annotated CSV, keeping the bad rows to correct",
      "lpkit convert query.csv --errors-file bad.csv -o points.lp",
    ],
    ["Line protocol in seconds, to JSON", "lpkit convert points.lp --precision s --to json"],
    ["A Parquet file for each measurement", "lpkit convert points.lp --to parquet --output-dir tables"],
  ],
  flags: {
    ...FORMAT_OUTPUT_FLAGS,
    ...TRANSFORM_FLAGS,
    ...BAD_RECORD_FLAGS,
    ...READING_FLAGS,
    target: { ...TARGET_FLAG, group: "Input", help: "Read line protocol by this server's grammar" },
  },
  async run(invocation) {
    const { flags } = invocation;
    const session = await withSteps(
      sessionOf(invocation, targetNamed(flags.target).dialect),
      invocation,
      flags,
    );
    return convert(session, outputOptionsOf(flags));
  },
});
