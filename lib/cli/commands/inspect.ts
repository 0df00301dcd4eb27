import type { Input } from "../../io/inputs.ts";
import { usageError } from "../../core/report/failure.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import { inspect } from "../../tasks/inspect/inspect.ts";
import { command, type Invocation } from "../command.ts";
import { type Given, group, wholeNumber } from "../flags.ts";
import { inputsOf, sessionOf } from "../session.ts";
import { BAD_RECORD_FLAGS, OUTPUT_FLAGS, READING_FLAGS, TARGET_FLAG } from "../shared_flags.ts";

const FLAGS = {
  exact: { help: "Count series and tag values, in memory that grows with them" },
  top: { value: "N", help: "List the N tags with the most values" },
  json: { help: "Print one JSON object" },
  plot: { help: "Draw each measurement's points and numeric fields over time" },
  html: { value: "FILE", help: "Write the report with such charts as one web page" },
  output: OUTPUT_FLAGS.output,
  ...group("Schema files", {
    "schema-file": { value: "FILE", help: "Write each field's types, as influx_inspect check-schema does" },
    "conflicts-file": { value: "FILE", help: "Write the fields that have several types, if there are any" },
    merge: {
      value: "FILE...",
      multiple: true,
      help: "Unite schema files: all that are named after this flag",
    },
    database: {
      value: "NAME",
      aliases: ["db"],
      help: "The database of points for which the input names none",
    },
    rp: { value: "NAME", help: "Their retention policy" },
  }),
  ...BAD_RECORD_FLAGS,
  ...READING_FLAGS,
  target: { ...TARGET_FLAG, group: "Input", help: "Read line protocol by this server's grammar" },
} as const;

type Inspecting = Invocation<typeof FLAGS>;

/** Operands before the first --merge are data, and those after it are schema files. */
function sourcesOf(invocation: Inspecting): { inputs: Input[]; schemaFiles: string[] } {
  const { given } = invocation;
  const merge = given.findIndex(({ name }) => name === "merge");
  const isSchema = ({ name }: Given, index: number): boolean =>
    merge >= 0 && index >= merge && (name === "merge" || name === undefined);
  const rest = given.filter((it, index) => !isSchema(it, index));
  const hasData = merge < 0 ||
    rest.some(({ name }) => name === undefined || name === "file" || name === "url");
  return {
    inputs: hasData ? inputsOf({ ...invocation, given: rest }) : [],
    schemaFiles: given.filter(isSchema).map(({ value }) => value),
  };
}

export default command({
  usage: "[FLAGS] [FILE...]",
  about:
    "Shows each measurement's points, times, fields, tags and series, a chart of points over time, and the " +
    "fields that have several types. Bad records are named and left out, and the run then exits with 1.",
  examples: [
    ["See what an export holds, and which tags drive its cardinality", "lpkit inspect export.lp.gz --top 5"],
    [
      "Look for gaps and spikes, here and in a browser",
      "lpkit inspect readings.csv --plot --html readings.html",
    ],
    ["Count exactly, for a script", "lpkit inspect points.lp --exact --json"],
    [
      "Find the conflicts between two servers",
      "lpkit inspect --merge a.json b.json --conflicts-file conflicts.json",
    ],
  ],
  flags: FLAGS,
  run(invocation) {
    const { flags } = invocation;
    const { inputs, schemaFiles } = sourcesOf(invocation);
    if (flags.plot && flags.json) {
      throw usageError("--plot draws text, which has no place in --json", "pass --html FILE for the charts");
    }
    if (inputs.length === 0 && (flags.plot || flags.html !== undefined)) {
      throw usageError("schema files hold no points to draw", "name the data before --merge");
    }
    return inspect(sessionOf(invocation, targetNamed(flags.target).dialect, inputs), {
      isExact: flags.exact,
      top: wholeNumber("top", flags.top) ?? 0,
      asJson: flags.json,
      home: { database: flags.database || undefined, retentionPolicy: flags.rp || undefined },
      merged: schemaFiles,
      plots: flags.plot,
      html: flags.html,
      output: flags.output,
      schemaFile: flags["schema-file"],
      conflictsFile: flags["conflicts-file"],
    });
  },
});
