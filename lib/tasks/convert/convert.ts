import type { Precision } from "../../codec/time.ts";
import { Exit } from "../../core/report/failure.ts";
import type { Format } from "../../core/report/finding.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import { dataOutputPath, endOf, openDataOutput } from "../data_output.ts";
import { type Session, withBadRecords } from "../session.ts";
import { Converter } from "./converter.ts";

export interface ConvertOptions {
  readonly to?: Format | undefined;
  /** A file; standard output by default. */
  readonly output?: string | undefined;
  readonly precision?: Precision | undefined;
}

/** Writes the good records of the inputs in one format. */
export function convert(
  session: Session,
  { to = "lp", output: path, precision = "ns" }: ConvertOptions,
): Promise<Exit> {
  const { inputs, reading } = session;
  const plan = { outputs: [dataOutputPath(path)], passesRecordsOn: true };
  return withBadRecords(session, plan, async (reporter) => {
    const output = openDataOutput(session, path, reporter);
    try {
      const converter = new Converter({ name: "convert", to, precision }, reporter, output);
      await readInputs(inputs, { ...reading, wantsPoints: true }, converter, reporter);
      // Under --strict a warning fails the run, and a failed run leaves no file.
      if (reporter.status !== Exit.Fine) return;
      output.commit();
      return endOf(path);
    } finally {
      output.close();
    }
  });
}
