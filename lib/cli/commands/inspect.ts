import { plural } from "../../codec/quote.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import { painter } from "../../core/report/render.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import { type Input, readTextFile } from "../../io/inputs.ts";
import { usesColour } from "../../io/terminal.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import { targetNamed } from "../../tasks/checks/targets.ts";
import { ESTIMATING, EXACT } from "../../tasks/inspect/cardinality.ts";
import { Inspector } from "../../tasks/inspect/inspector.ts";
import { FieldSchema } from "../../tasks/inspect/schema_file.ts";
import { summarize } from "../../tasks/inspect/summarize.ts";
import { type Summary, summaryAsJson } from "../../tasks/inspect/summary.ts";
import { summaryAsText } from "../../tasks/inspect/text_report.ts";
import { command, type Invocation } from "../command.ts";
import { type Given, group, wholeNumber } from "../flags.ts";
import { checkPaths, InspectOutputs } from "../inspect_outputs.ts";
import { inputsOf, readOptionsOf, withBadRecords } from "../session.ts";
import { BAD_RECORD_FLAGS, OUTPUT_FLAGS, READING_FLAGS, TARGET_FLAG } from "../shared_flags.ts";

const FLAGS = {
  exact: { help: "Count series and tag values, in memory that grows with them" },
  top: { value: "N", help: "List the N tags with the most values" },
  json: { help: "Print one JSON object" },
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

async function survey(
  invocation: Inspecting,
  inputs: readonly Input[],
  reporter: Reporter,
): Promise<Summary> {
  const { flags } = invocation;
  const top = wholeNumber("top", flags.top) ?? 0;
  const options = readOptionsOf(invocation, targetNamed(flags.target).dialect);
  const home = { database: flags.database || undefined, retentionPolicy: flags.rp || undefined };
  const inspector = new Inspector(flags.exact ? EXACT : ESTIMATING, home, reporter);
  await readInputs(inputs, options, inspector, reporter);
  inspector.end(reporter);
  return summarize(inspector, flags.exact, top);
}

async function inspect(
  invocation: Inspecting,
  inputs: readonly Input[],
  schema: FieldSchema,
  outputs: InspectOutputs,
  reporter: Reporter,
): Promise<void> {
  const { flags, terminal } = invocation;
  const summary = await survey(invocation, inputs, reporter);
  const failed = reporter.status !== Exit.Fine;
  const paint = painter((flags.output ?? "-") === "-" && usesColour(terminal, terminal.out));
  if (!failed || summary.points > 0) {
    outputs.report(flags.json ? summaryAsJson(summary) : summaryAsText(summary, paint));
  }
  if (failed) {
    if (reporter.rejected > 0) reporter.say(`${plural(reporter.rejected, "bad record")} not counted`);
    if (outputs.hasFiles) reporter.say("no file is written, since the run failed");
    return;
  }
  if (!outputs.wantsSchema) return outputs.commit();
  if (!summary.complete) {
    throw usageError(
      "no file is written, since the schema would lack the names past the limit",
      "inspect the input in parts, and --merge their schema files",
    );
  }
  for (const measurement of summary.measurements) schema.addMeasurement(measurement);
  finish(schema, outputs, reporter);
}

function finish(schema: FieldSchema, outputs: InspectOutputs, reporter: Reporter): void {
  const counts = outputs.schema(schema);
  outputs.commit();
  reporter.say(counts);
}

export default command({
  usage: "[FLAGS] [FILE...]",
  about:
    "Shows each measurement's points, times, fields, tags and series, a chart of points over time, and the " +
    "fields that have several types. Bad records are named and left out, and the run then exits with 1.",
  examples: [
    ["See what an export holds, and which tags drive its cardinality", "lpkit inspect export.lp.gz --top 5"],
    ["Count exactly, for a script", "lpkit inspect points.lp --exact --json"],
    [
      "Find the conflicts between two servers",
      "lpkit inspect --merge a.json b.json --conflicts-file conflicts.json",
    ],
  ],
  flags: FLAGS,
  run(invocation) {
    const { flags, terminal } = invocation;
    const { inputs, schemaFiles } = sourcesOf(invocation);
    checkPaths(flags, inputs.flatMap((input) => input.path ?? []), schemaFiles);
    const schema = new FieldSchema();
    for (const path of schemaFiles) schema.addFile(path, readTextFile(path));
    return withBadRecords(invocation, inputs, async (reporter) => {
      const outputs = new InspectOutputs(flags, terminal);
      try {
        if (inputs.length > 0 && schemaFiles.length > 0 && !outputs.wantsSchema) {
          throw usageError("--merge after an input needs --schema-file or --conflicts-file for the result");
        }
        if (inputs.length > 0) return await inspect(invocation, inputs, schema, outputs, reporter);
        if (!outputs.wantsSchema || flags.json || flags.output !== undefined) outputs.report(schema.asJson());
        finish(schema, outputs, reporter);
      } finally {
        outputs.close();
      }
    }, "report");
  },
});
