import { WRITABLE_FORMATS } from "../../formats/index.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import { convert } from "../../tasks/convert/convert.ts";
import { command } from "../command.ts";
import { sessionOf } from "../session.ts";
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
    to: { value: "FORMAT", choices: WRITABLE_FORMATS, group: "Output", help: "What to write; lp by default" },
    ...OUTPUT_FLAGS,
    ...BAD_RECORD_FLAGS,
    ...READING_FLAGS,
    target: { ...TARGET_FLAG, group: "Input", help: "Read line protocol by this server's grammar" },
  },
  run(invocation) {
    const { to, output, "output-precision": precision, target } = invocation.flags;
    return convert(sessionOf(invocation, targetNamed(target).dialect), { to, output, precision });
  },
});
