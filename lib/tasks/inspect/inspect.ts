import { plural } from "../../codec/quote.ts";
import type { Context } from "../../core/batch/batch.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import { painter } from "../../core/report/render.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import { fileInput, readTextFile } from "../../io/inputs.ts";
import { checkPathClashes } from "../../io/path_clashes.ts";
import { usesColour } from "../../io/terminal.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import { type Session, withBadRecords } from "../session.ts";
import { ESTIMATING, EXACT } from "./cardinality.ts";
import { Inspector } from "./inspector.ts";
import { InspectOutputs, type InspectPaths, outputPathsOf } from "./outputs.ts";
import { FieldSchema } from "./schema_file.ts";
import { summarize } from "./summarize.ts";
import { summaryAsJson } from "./summary.ts";
import { summaryAsText } from "./text_report.ts";

export interface InspectOptions extends InspectPaths {
  readonly isExact: boolean;
  /** How many of the tags with the most values to list. */
  readonly top: number;
  readonly asJson: boolean;
  /** Whether the text report ends with charts of each measurement and numeric field. */
  readonly plots?: boolean | undefined;
  /** Where the points belong for which the input names no database. */
  readonly home: Context;
  /** Schema files to unite with what the inputs hold. */
  readonly merged: readonly string[];
}

/** Says whether the files can be written. */
async function survey(
  { terminal, inputs, reading }: Session,
  options: InspectOptions,
  schema: FieldSchema,
  outputs: InspectOutputs,
  reporter: Reporter,
): Promise<boolean> {
  const inspector = new Inspector(options.isExact ? EXACT : ESTIMATING, options.home, reporter);
  const charts = options.plots || options.html !== undefined ? await import("./plot/index.ts") : undefined;
  const plotter = charts && new charts.Plotter(inspector, options.home);
  await readInputs(inputs, reading, plotter ?? inspector, reporter);
  inspector.end(reporter);
  const summary = summarize(inspector, options.isExact, options.top);
  const failed = reporter.status !== Exit.Fine;
  const paint = painter((options.output ?? "-") === "-" && usesColour(terminal, terminal.out));
  if (!failed || summary.points > 0) {
    outputs.report(options.asJson ? summaryAsJson(summary) : summaryAsText(summary, paint));
    if (plotter && options.plots) outputs.report(charts.plotsAsText(summary, plotter, paint));
  }
  if (failed) {
    if (reporter.rejected > 0) reporter.say(`${plural(reporter.rejected, "bad record")} not counted`);
    if (outputs.hasFiles) reporter.say("no file is written, since the run failed");
    return false;
  }
  if (plotter) outputs.page(charts.summaryAsPage(summary, plotter, inputs.map(({ name }) => name)));
  if (!outputs.wantsSchema) return true;
  if (!summary.complete) {
    throw usageError(
      "no file is written, since the schema would lack the names past the limit",
      "inspect the input in parts, and --merge their schema files",
    );
  }
  for (const measurement of summary.measurements) schema.addMeasurement(measurement);
  return true;
}

/** Reports what the inputs hold, and writes or unites schema files. */
export function inspect(session: Session, options: InspectOptions): Promise<Exit> {
  const { terminal, inputs, badRecords } = session;
  const paths = outputPathsOf(options);
  const schema = new FieldSchema();
  for (const path of options.merged) schema.addFile(path, readTextFile(path));
  // Only the schema file may replace a file that is merged, since it keeps all that the file held.
  const others = paths.filter(({ path }) => path !== options.schemaFile);
  checkPathClashes(
    [...others, { label: "--errors-file", path: badRecords.errorsFile }],
    options.merged.map(fileInput),
  );
  return withBadRecords(session, { outputs: paths, otherwise: "report" }, async (reporter) => {
    const outputs = new InspectOutputs(options, terminal);
    try {
      if (inputs.length === 0) {
        if (!outputs.wantsSchema || options.asJson || options.output !== undefined) {
          outputs.report(schema.asJson());
        }
      } else if (options.merged.length > 0 && !outputs.wantsSchema) {
        throw usageError("--merge after an input needs --schema-file or --conflicts-file for the result");
      } else if (!await survey(session, options, schema, outputs, reporter)) return;
      const counts = inputs.length === 0 || outputs.wantsSchema ? outputs.schema(schema) : undefined;
      outputs.commit();
      if (counts) reporter.say(counts);
    } finally {
      outputs.close();
    }
  });
}
