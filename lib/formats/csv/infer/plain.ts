// Decides from a sample all that the flags leave open about a plain file.

import { plural, quote } from "../../../codec/quote.ts";
import { faultError, type Warn } from "../../table/fault.ts";
import { checkHeader, decide, type Decided } from "../../table/infer/decide.ts";
import { howNamed, Named } from "../../table/infer/looks.ts";
import type { Sample } from "../../table/infer/sample.ts";
import type { TableSettings } from "../../table/options.ts";
import { filledWidth } from "../../table/table.ts";
import { isHashed } from "../annotations.ts";
import { errorAt, headerOf, labelsOf, placeOfCell, type Row } from "../row.ts";
import { FirstRows, type SampleRow } from "./first_rows.ts";
import { type Head, SAMPLE_ROWS } from "./head.ts";
import type { Layout } from "./header.ts";

export interface PlainFile extends Decided {
  readonly header: Row;
  /** The line on which the data starts. */
  readonly dataLine: number;
}

export function warnOfSkipped(
  sample: FirstRows,
  rows: readonly SampleRow[],
  where: string,
  help: string,
  warn: Warn,
): void {
  if (rows.length === 0) return;
  const message = `${plural(rows.length, "row")} ${where} ${rows.length === 1 ? "is" : "are"} skipped`;
  warn({ ...placeOfCell(sample.keep(rows[0]!), 0), rule: "skipped-row", message, help });
}

/** Programs such as numpy write the header as a comment. */
function unhashed(labels: readonly string[]): string[] {
  return labels.map((label, i) =>
    i === 0 && isHashed(label) && howNamed(label) >= Named.Date ? label.replace(/^#\s*/, "") : label
  );
}

function readBody(
  sample: FirstRows,
  layout: Layout,
  given: Row | undefined,
  warn: Warn,
): { body: Sample; row: Row; dataLine: number } {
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
  const rows = sample.rows.filter((row) => row.line >= dataLine && isData(row));
  const body: Sample = {
    ...headerOf(header, labels),
    rows: rows.map((_, index) => index + 1),
    cell: (row, cell) => sample.cell(rows[row - 1]!, cell),
    placeOf: (row, cell) => placeOfCell(sample.keep(rows[row - 1]!), cell),
  };
  return { body, row: header, dataLine };
}

/** `header` is that of `--header`, if it was given. */
export function decidePlain(
  head: Head,
  layout: Layout,
  header: Row | undefined,
  given: TableSettings,
  fileName: string,
  warn: Warn,
): PlainFile {
  const sample = new FirstRows(head, layout.separator, SAMPLE_ROWS);
  const { body, row, dataLine } = readBody(sample, layout, header, warn);
  if (body.rows.length === 0 && sample.fault && head.isAll) {
    checkHeader(body, given);
    throw faultError(sample.fault);
  }
  const isEmpty = head.isAll &&
    !sample.rows.some((row) => row.line >= dataLine && filledWidth(sample.cells(row)) > 0);
  const settings = { ...given, separator: layout.separator };
  return { ...decide(body, settings, { fileName, isEmpty }, warn), header: row, dataLine };
}
