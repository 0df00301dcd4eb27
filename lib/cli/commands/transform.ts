import { transform } from "../../tasks/transform/transform.ts";
import { command } from "../command.ts";
import { sessionOf } from "../session.ts";
import { BAD_RECORD_FLAGS, OUTPUT_FLAGS, READING_FLAGS } from "../shared_flags.ts";
import { linksOf, TRANSFORM_FLAGS } from "../step_flags.ts";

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
    ...TRANSFORM_FLAGS,
    ...OUTPUT_FLAGS,
    ...BAD_RECORD_FLAGS,
    ...READING_FLAGS,
  },
  async run(invocation) {
    const { flags } = invocation;
    const links = await linksOf(invocation, flags);
    const session = sessionOf(invocation, "v1");
    // Bytes that are not UTF-8 are for --sanitize to remove, and no sign of another encoding.
    const reading = { ...session.reading, asSent: flags.sanitize };
    return transform({ ...session, reading }, {
      links,
      output: flags.output,
      precision: flags["output-precision"],
    });
  },
});
