import { plural } from "../../codec/quote.ts";
import type { Precision } from "../../codec/time.ts";
import { Exit, usageError } from "../../core/report/failure.ts";
import { readInputs } from "../../pipeline/pipeline.ts";
import { dataOutputPath, openDataOutput } from "../data_output.ts";
import { type Session, withBadRecords } from "../session.ts";
import { Chain } from "./chain.ts";
import { Document } from "./document.ts";
import { type LabelledLink, summarizeLinks } from "./links.ts";

export interface TransformOptions {
  readonly links: readonly LabelledLink[];
  /** A file; standard output by default. */
  readonly output?: string | undefined;
  readonly precision?: Precision | undefined;
}

/** Passes the points of the inputs through the steps, and writes line protocol that keeps its CONTEXT lines. */
export function transform(
  session: Session,
  { links, output: path, precision = "ns" }: TransformOptions,
): Promise<Exit> {
  if (/\.parquet$/i.test(path ?? "")) {
    throw usageError(
      "transform writes line protocol",
      "lpkit convert takes the same steps, and writes Parquet",
    );
  }
  return withBadRecords(
    session,
    { outputs: [dataOutputPath(path)], passesRecordsOn: true },
    async (reporter) => {
      const output = openDataOutput(session, path, reporter);
      try {
        const document = new Document(output.buffer, reporter);
        const end = { outlet: document, unit: precision, flush: () => output.flush() };
        const chain = new Chain(links.map(({ link }) => link), end, reporter);
        await readInputs(session.inputs, { ...session.reading, wantsPoints: true }, chain, reporter);
        await chain.end();
        reporter.endInput();
        if (reporter.status !== Exit.Fine) return;
        output.commit();
        summarizeLinks(links, reporter);
        reporter.say(
          `${plural(chain.pointsRead, "point")} read, ${plural(document.points, "point")} written`,
        );
      } finally {
        output.close();
      }
    },
  );
}
