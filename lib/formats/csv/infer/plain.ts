// Takes the header of a plain file and the rows below it to the decisions that all tables share.

import { plural, quote } from "../../../codec/quote.ts";
import { flagWith } from "../../table/describe.ts";
import { faultError, type Warn } from "../../table/fault.ts";
import { checkHeader, decide, type Decided, type Provenance } from "../../table/infer/decide.ts";
import { howNamed, lookOf, Named } from "../../table/infer/looks.ts";
import type { Decisions } from "../../table/options.ts";
import { filledWidth } from "../../table/table.ts";
import { isHashed } from "../annotations.ts";
import { errorAt, joinCells, labelsOf, placeOfCell, type Row } from "../row.ts";
import type { CsvState } from "../state.ts";
import { rowsUnder, sampleOf } from "./body.ts";
import { FirstRows, type SampleRow } from "./first_rows.ts";
import { type Head, SAMPLE_ROWS } from "./head.ts";
import type { Layout } from "./header.ts";

export interface PlainFile extends Decided {
  readonly header: Row;
  /** The line on which the data starts. */
  readonly dataLine: number;
  readonly strayText: CsvState["strayText"];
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
  const isTime = (label: string): boolean =>
    howNamed(label) >= Named.Date || /^#\s*(yy|yyyy|year)$/i.test(label);
  return labels.map((label, i) =>
    i === 0 && isHashed(label) && isTime(label) ? label.replace(/^#\s*/, "") : label
  );
}

/** The flags that put these names in the place of all lines up to one. */
function headerFlags(lastLine: number, labels: readonly string[]): string {
  return `--skipHeader=${lastLine} ${flagWith("header", joinCells(labels, ",").slice(0, -1))}`;
}

function findHeader(first: FirstRows, { header: found, preamble, units }: Layout, warn: Warn): Row {
  if (!found) {
    if (first.fault) throw faultError(first.fault);
    const help = "name the columns, as in --header time,site,value";
    throw errorAt(
      first.keep(first.rows[0]!),
      0,
      "missing-header",
      "the file has no header that names its columns",
      help,
    );
  }
  const header = first.keep(found);
  warnOfSkipped(first, preamble, "above the header", `--skipHeader=${header.line - 1} confirms that`, warn);
  const confirm = headerFlags((units.at(-1)?.nextLine ?? 0) - 1, labelsOf(header));
  warnOfSkipped(
    first,
    units,
    "of text under the header",
    `it is taken for units; correct it if it is data, or confirm that with ${confirm}`,
    warn,
  );
  return header;
}

/** If all rows have a cell too many, the fault is the header's, and no value can be told by its name. */
function checkWidth(
  first: FirstRows,
  rows: readonly SampleRow[],
  labels: readonly string[],
  skipped: number,
): void {
  const isWider = (row: SampleRow): boolean =>
    row.width > labels.length && filledWidth(first.cells(row)) === labels.length + 1;
  if (rows.length < 2 || !rows.every(isWider)) return;
  const [date, clock] = first.cells(rows[0]!, 2).map(lookOf);
  const names = date === "date" && clock === "clock"
    ? labels.toSpliced(1, 0, labels.includes("time") ? "clock" : "time")
    : date === "date" && howNamed(labels[0]!) >= Named.Date
    ? [...labels, "NAME"]
    : [date === "date" ? "time" : "NAME", ...labels];
  const message = `every row has ${plural(labels.length + 1, "cell")} where the header has ${labels.length}`;
  const help = `name all columns, as in ${
    headerFlags(skipped, names)
  }; if a decimal comma cuts a number in two, put quotes around it`;
  throw errorAt(first.keep(rows[0]!), labels.length, "too-many-cells", message, help);
}

/** `named` is the header that a flag or the source gives, if one does. */
export function decidePlain(
  head: Head,
  layout: Layout,
  named: Row | undefined,
  given: Decisions,
  source: Provenance,
): PlainFile {
  const { separator, units, strays } = layout;
  const first = new FirstRows(head, separator, SAMPLE_ROWS);
  const header = named ?? findHeader(first, layout, source.warn);
  const dataLine = named ? head.line : (units.at(-1) ?? layout.header!).nextLine;
  const labels = unhashed(labelsOf(header));
  const folded = header.cells.findIndex((cell) => /[\r\n\t]/.test(cell.trim()));
  if (folded >= 0) {
    const message = `a name cannot hold a line break or tab, so this column is called ${
      quote(labels[folded]!)
    }`;
    source.warn({ ...placeOfCell(header, folded), rule: "control-character", message });
  }
  const lastStray = (strays.at(-1)?.nextLine ?? dataLine) - 1;
  const below = first.rows.filter((row) => row.line > lastStray);
  const rows = named ? below : rowsUnder(first, below, labels).rows;
  checkWidth(first, rows, labels, dataLine - 1);
  const sample = sampleOf(first, rows, header, labels);
  if (sample.rows.length === 0 && first.fault && head.isAll) {
    checkHeader(sample, given);
    throw faultError(first.fault);
  }
  const isEmpty = head.isAll && !below.some((row) => filledWidth(first.cells(row)) > 0);
  const help = `correct the row or, if the data starts below line ${lastStray}, pass ${
    headerFlags(lastStray, labels)
  }`;
  const strayText = strays.length > 0 ? { lastLine: lastStray, help } : undefined;
  return { ...decide(sample, { ...given, separator }, { ...source, isEmpty }), header, dataLine, strayText };
}
