// The output of `convert` and `export`, in any format that can be written.

import { list, plural, printable } from "../../codec/quote.ts";
import type { Precision } from "../../codec/time.ts";
import { usageError } from "../../core/report/failure.ts";
import type { Findings, Format } from "../../core/report/finding.ts";
import type { Reporter } from "../../core/report/reporter.ts";
import { formatByName, FORMATS, formatsWhere, WRITABLE_FORMATS } from "../../formats/index.ts";
import { withoutCompressionSuffix } from "../../io/compression/index.ts";
import { loadLibrary } from "../../io/packages.ts";
import type { Consumer } from "../../pipeline/consumer.ts";
import { keepReplacedInput, openDataOutput } from "../data_output.ts";
import type { Session } from "../session.ts";
import { Converter } from "./converter.ts";

export interface OutputOptions {
  /** By default what the extension of `output` says, or else line protocol. */
  readonly to?: Format | undefined;
  /** A file; standard output by default. */
  readonly output?: string | undefined;
  /** A folder that gets a file for each measurement. */
  readonly outputDir?: string | undefined;
  readonly precision?: Precision | undefined;
  /** Whether plain CSV puts an apostrophe before text that a spreadsheet would run. It does by default. */
  readonly guardsFormulas?: boolean | undefined;
}

export interface Destination {
  readonly consumer: Consumer;
  /** Ends a run that went well. No file appears before this. */
  commit(): void | Promise<void>;
  /** Ends any run. */
  close(): void;
}

/** The format that the options ask for. It refuses those that contradict each other. */
export function outputFormatOf({ to, output = "", outputDir }: OutputOptions): Format {
  const tables = formatsWhere(({ writer }) => typeof writer === "function");
  // The other extensions of CSV promise another separator.
  const named = formatByName(
    withoutCompressionSuffix(output).replace(/\.(tsv|psv|tab)$/i, ""),
    WRITABLE_FORMATS,
  );
  const format = to ?? named ?? "lp";
  if (to === undefined && /\.(xls[xm]?|zip|tar)$/i.test(withoutCompressionSuffix(output))) {
    throw usageError(
      `cannot write ${printable(output)}: lpkit only reads that format`,
      "end the name in .csv or .parquet, or pass --to",
    );
  }
  if (outputDir !== undefined && output !== "") {
    throw usageError("--output and --output-dir cannot be used together");
  }
  if (outputDir !== undefined && !tables.includes(format)) {
    throw usageError("--output-dir writes a table for each measurement", `pass --to ${list(tables, "or")}`);
  }
  return format;
}

export async function openDestination(
  session: Pick<Session, "inputs" | "terminal">,
  options: OutputOptions,
  reporter: Reporter,
  findings: Findings = reporter,
): Promise<Destination> {
  const { output: path, outputDir: folder, precision = "ns", guardsFormulas } = options;
  const to = outputFormatOf(options);
  const { writer: load, title } = FORMATS[to]!;
  if (typeof load !== "function") {
    const output = openDataOutput(session, path, reporter);
    const consumer = new Converter({ name: "convert", to, precision }, findings, output);
    return { consumer, commit: () => output.commit(), close: () => output.close() };
  }
  const [{ openWriter }, { TableConverter }] = await Promise.all([
    loadLibrary(title, load()),
    import("./table_converter.ts"),
  ]);
  const beforeReplacing = (): void => keepReplacedInput(session, path!, reporter);
  const writer = await openWriter({
    ...session,
    path,
    folder,
    precision,
    guardsFormulas,
    beforeReplacing,
    onReplaced([first, ...others]): void {
      const more = others.length > 0 ? ` and ${plural(others.length, "other table")}` : "";
      reporter.say(`replaced the earlier ${printable(first!)}${more}`);
    },
    findings,
  });
  const consumer = new TableConverter(writer, findings, precision, folder === undefined);
  return { consumer, commit: () => writer.commit(), close: () => writer.close() };
}
