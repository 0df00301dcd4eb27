import { Exit } from "../../core/report/failure.ts";
import { passesOver, readInputs } from "../../pipeline/pipeline.ts";
import { dataOutputPath, endOf } from "../data_output.ts";
import { type Session, withBadRecords } from "../session.ts";
import { openDestination, type OutputOptions } from "./destination.ts";

export type ConvertOptions = OutputOptions;

/** Writes the good records of the inputs in one format. */
export function convert(session: Session, options: ConvertOptions): Promise<Exit> {
  const { inputs, reading } = session;
  const plan = { outputs: [dataOutputPath(options.output)], passesRecordsOn: true };
  return withBadRecords(session, plan, async (reporter) => {
    const destination = await openDestination(session, options, reporter);
    try {
      await readInputs(inputs, { ...reading, wantsPoints: true }, destination.consumer, reporter);
      // Under --strict a warning fails the run, and a failed run leaves no file.
      if (reporter.status !== Exit.Fine) return;
      await destination.commit();
      if (passesOver(reading)) return;
      return options.outputDir === undefined ? endOf(options.output) : "stored";
    } finally {
      destination.close();
    }
  });
}
