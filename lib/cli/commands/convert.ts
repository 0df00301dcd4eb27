import { usageError } from "../../core/report/failure.ts";
import { isSameFile } from "../../io/inputs.ts";
import { Output } from "../../io/output.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import { Converter } from "../../tasks/convert/converter.ts";
import { command } from "../command.ts";
import { inputsOf, readOptionsOf, withBadRecords } from "../session.ts";
import { BAD_RECORD_FLAGS, OUTPUT_FLAGS, READING_FLAGS, TARGET_FLAG } from "../shared_flags.ts";

export default command({
  usage: "[FLAGS] [FILE...]",
  about:
    "Turns plain CSV, annotated CSV, JSON or line protocol into clean line protocol, or into JSON. It stops " +
    "at the first bad record, and names the flag to pass wherever a file leaves a doubt.",
  examples: [
    ["An ordinary CSV file, with one column as a tag", "lpkit convert readings.csv --tag site"],
    [
      "Annotated CSV, keeping the bad rows to correct",
      "lpkit convert query.csv --errors-file bad.csv -o points.lp",
    ],
    ["Line protocol in seconds, to JSON", "lpkit convert points.lp --precision s --to json"],
  ],
  flags: {
    to: { value: "FORMAT", choices: ["lp", "json"], group: "Output", help: "What to write; lp by default" },
    ...OUTPUT_FLAGS,
    ...BAD_RECORD_FLAGS,
    ...READING_FLAGS,
    target: { ...TARGET_FLAG, group: "Input", help: "Read line protocol by this server's grammar" },
  },
  run(invocation) {
    const { flags, terminal } = invocation;
    const options = readOptionsOf(invocation, targetNamed(flags.target).dialect);
    const inputs = inputsOf(invocation);
    const errorsFile = flags["errors-file"];
    if (flags.output !== undefined && errorsFile !== undefined && isSameFile(flags.output, errorsFile)) {
      throw usageError("--output and --errors-file name the same file");
    }
    return withBadRecords(invocation, inputs, async (reporter) => {
      const output = new Output(flags.output, terminal);
      try {
        const spec = {
          name: "convert",
          to: flags.to ?? "lp",
          precision: flags["output-precision"] ?? "ns",
        } as const;
        await readInputs(inputs, options, new Converter(spec, reporter, output), reporter);
        // Under --strict a warning fails the run, and a failed run leaves no file.
        if (reporter.status === 0) output.commit();
      } finally {
        output.close();
      }
    });
  },
});
