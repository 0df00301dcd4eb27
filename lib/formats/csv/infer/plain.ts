// Decides from a sample all that the flags leave open about a plain file.

import { findNameProblem } from "../../../codec/escape.ts";
import { plural, quote } from "../../../codec/quote.ts";
import { usageError } from "../../../core/report/failure.ts";
import { InputError } from "../../../core/report/finding.ts";
import { isHashed } from "../annotations.ts";
import { splitLists, unknownColumn, wantsNoTime } from "../labels.ts";
import type { CsvSettings } from "../options.ts";
import { labelsOf, plainTable } from "../plain_table.ts";
import { errorAt, faultError, placeOfCell, type Row } from "../row.ts";
import { filledWidth } from "../table.ts";
import { type Head, SAMPLE_ROWS } from "./head.ts";
import type { Layout } from "./header.ts";
import { howNamed, Named } from "./looks.ts";
import { type Body, Sample, type SampleRow, type Warn } from "./sample.ts";
import { findTimeColumns } from "./time_columns.ts";
import { decideTimeFormat } from "./time_format.ts";
import { decideTypes } from "./types.ts";

export interface PlainFile {
  readonly body: Body;
  readonly settings: CsvSettings;
  /** The line on which the data starts. */
  readonly dataLine: number;
}

export function warnOfSkipped(
  sample: Sample,
  rows: readonly SampleRow[],
  where: string,
  help: string,
  warn: Warn,
): void {
  if (rows.length === 0) return;
  const message = `${plural(rows.length, "row")} ${where} ${rows.length === 1 ? "is" : "are"} skipped`;
  warn({ ...placeOfCell(sample.keep(rows[0]!), 0), rule: "skipped-row", message, help });
}

function measurementOf(fileName: string): string {
  const name = fileName.replace(/\.gz$/i, "").replace(/(?<=.)\.[a-z]\w{0,4}$/i, "");
  const problem = findNameProblem(name, "measurement");
  if (!problem) return name;
  const message = name === ""
    ? "plain CSV needs a measurement, and this input has no file name to take it from"
    : `the file's name cannot be the measurement: it ${problem.cause}`;
  throw new InputError("missing-measurement", {
    line: 1,
    column: 1,
    message,
    help: "pass --measurement NAME",
  });
}

/** Programs such as numpy write the header as a comment. */
function unhashed(labels: readonly string[]): string[] {
  return labels.map((label, i) =>
    i === 0 && isHashed(label) && howNamed(label) >= Named.Date ? label.replace(/^#\s*/, "") : label
  );
}

function readBody(
  sample: Sample,
  layout: Layout,
  given: Row | undefined,
  warn: Warn,
): { body: Body; dataLine: number } {
  const { header: found, preamble, units } = layout;
  if (!given && !found) {
    if (sample.fault) throw faultError(sample.fault);
    const help = "name the columns, as in --header time,site,value";
    throw errorAt(
      sample.keep(sample.rows[0]!),
      0,
      "missing-header",
      "the file has no header that names its columns",
      help,
    );
  }
  const header = given ?? sample.keep(found!);
  const dataLine = given ? 0 : (units.at(-1) ?? found!).nextLine;
  const labels = unhashed(labelsOf(header));
  if (!given) {
    warnOfSkipped(
      sample,
      preamble,
      "above the header",
      `--skipHeader=${header.line - 1} confirms that`,
      warn,
    );
    warnOfSkipped(
      sample,
      units,
      "of text under the header",
      "it is taken for units; correct it if it is data",
      warn,
    );
  }
  const folded = header.cells.findIndex((cell) => /[\r\n\t]/.test(cell.trim()));
  if (folded >= 0) {
    const message = `a name cannot hold a line break or tab, so this column is called ${
      quote(labels[folded]!)
    }`;
    warn({ ...placeOfCell(header, folded), rule: "control-character", message });
  }
  const isData = (row: SampleRow): boolean => {
    const first = sample.cell(row, 0);
    if (row.width === labels.length && first !== "" && first !== labels[0] && first[0] !== "#") return true;
    const cells = sample.cells(row);
    const width = filledWidth(cells);
    const isRepeat = cells.every((cell, i) => cell.trim() === (header.trimmed[i] ?? "").trim());
    return width > 0 && width <= labels.length && !isRepeat && !(isHashed(first) && width < labels.length);
  };
  return {
    body: { sample, header, labels, rows: sample.rows.filter((row) => row.line >= dataLine && isData(row)) },
    dataLine,
  };
}

/** `header` is that of `--header`, if it was given. */
export function decidePlain(
  head: Head,
  layout: Layout,
  header: Row | undefined,
  given: CsvSettings,
  fileName: string,
  warn: Warn,
): PlainFile {
  const sample = new Sample(head, layout.separator, SAMPLE_ROWS);
  const { body, dataLine } = readBody(sample, layout, header, warn);
  const labels = new Set(body.labels);
  let settings: CsvSettings = { ...splitLists(given, labels), separator: layout.separator };
  const unknown = unknownColumn(settings, labels);
  if (unknown) throw usageError(...unknown);
  // Faults of the header come before any that its columns lead to.
  plainTable(body.header, body.labels, settings, false);
  if (body.rows.length === 0 && sample.fault && head.isAll) throw faultError(sample.fault);
  const measurement = settings.measurement ?? measurementOf(fileName);
  const isEmpty = head.isAll &&
    !sample.rows.some((row) => row.line >= dataLine && filledWidth(sample.cells(row)) > 0);
  settings = {
    ...settings,
    measurement,
    time: settings.time ?? (isEmpty ? ["none"] : findTimeColumns(body, settings, warn)),
  };
  let timed = body;
  if (!wantsNoTime(settings, labels)) {
    settings = { ...settings, ...decideTimeFormat(body, settings, warn) };
    // A row of totals is refused later, and must not change a column's type now.
    const cell = body.labels.indexOf(settings.time![0]!);
    timed = { ...body, rows: body.rows.filter((row) => /\d/.test(sample.cell(row, cell))) };
  }
  const { decimal, inferredTypes, roundedFloats } = decideTypes(timed, settings, warn);
  const fieldTypes = [...settings.fieldTypes ?? [], ...roundedFloats];
  return { body: timed, dataLine, settings: { ...settings, decimal, inferredTypes, fieldTypes } };
}
