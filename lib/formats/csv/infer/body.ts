// The rows of data under a header, up to the next header, as a sample.

import { howNamed, lookOf, Named } from "../../table/infer/looks.ts";
import type { Sample } from "../../table/infer/sample.ts";
import { filledWidth } from "../../table/table.ts";
import { isHashed } from "../annotations.ts";
import { headerOf, placeOfCell, type Row } from "../row.ts";
import type { FirstRows, SampleRow } from "./first_rows.ts";

const STARTS_AS_VALUE = /^[-+.]?\d/;

export function repeatsHeader(cells: readonly string[], labels: readonly string[]): boolean {
  return filledWidth(labels) === filledWidth(cells) &&
    labels.every((label, i) => label.trim() === (cells[i] ?? "").trim());
}

/** Whether a row is a header with other columns than the one above it. Short names such as TS are units too. */
export function isOtherHeader(cells: readonly string[], labels: readonly string[]): boolean {
  const names = cells.slice(0, filledWidth(cells)).map((cell) => cell.trim());
  const areNames = names.length > 1 && new Set(names).size === names.length && !isHashed(names[0]!) &&
    names.every((name, i) =>
      (lookOf(name) === "text" && !STARTS_AS_VALUE.test(name)) || (i === 0 && name === labels[0])
    );
  const isTelling = (name: string): boolean =>
    name !== "" && (labels.includes(name) || (name.length > 3 && howNamed(name) >= Named.Date));
  const hasTime = labels.some((label) => howNamed(label) >= Named.Date);
  return areNames && names.some(isTelling) && !repeatsHeader(cells, labels) &&
    (!hasTime || names.some((name) => howNamed(name) > Named.Otherwise));
}

/** The rows up to the next header, and whether there is one. */
export function rowsUnder(
  first: FirstRows,
  rows: readonly SampleRow[],
  labels: readonly string[],
): { rows: readonly SampleRow[]; isCut: boolean } {
  const isHeader = (row: SampleRow): boolean =>
    !first.hasLeadingDigit(row) && isOtherHeader(first.cells(row), labels);
  const end = rows.findIndex(isHeader);
  return { rows: end < 0 ? rows : rows.slice(0, end), isCut: end >= 0 };
}

export function sampleOf(
  first: FirstRows,
  all: readonly SampleRow[],
  header: Row,
  labels: readonly string[],
): Sample {
  const rows = all.filter((row) => {
    const start = first.cell(row, 0);
    if (row.width === labels.length && start !== "" && start !== labels[0] && start[0] !== "#") return true;
    const cells = first.cells(row);
    const width = filledWidth(cells);
    return width > 0 && width <= labels.length && !repeatsHeader(cells, header.trimmed) &&
      !(isHashed(start) && width < labels.length);
  });
  return {
    ...headerOf(header, labels),
    rows: rows.map((_, index) => index + 1),
    cell: (row, cell) => first.cell(rows[row - 1]!, cell),
    isString: (row, cell) => first.isString(rows[row - 1]!, cell),
    placeOf: (row, cell) => placeOfCell(first.keep(rows[row - 1]!), cell),
  };
}
