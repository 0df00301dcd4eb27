import type { Place } from "../../../core/report/finding.ts";
import { quote } from "../../../codec/quote.ts";
import type { Rule } from "../../../core/rules/catalog.ts";
import type { Fault } from "../fault.ts";
import type { Header } from "../labels.ts";

/** The first rows of a table's data, from which all that the flags leave open is decided. */
export interface Sample extends Header {
  /** The numbers that the source knows its rows by. They start at 1. */
  readonly rows: readonly number[];
  /** A cell's text. It is empty for a null, and for a cell that the row lacks. */
  cell(row: number, cell: number): string;
  /** Whether the source says that the cell is a string, whatever it looks like. */
  isString(row: number, cell: number): boolean;
  placeOf(row: number, cell: number): Place;
}

/** Enough rows to tell what a column holds, where it need not hold for every one. */
export const PROBE_ROWS = 50;

/** The cells of a column in the first rows, less the empty ones. */
export function probe(sample: Sample, cell: number, rows = PROBE_ROWS): string[] {
  return sample.rows.slice(0, rows).map((row) => sample.cell(row, cell).trim()).filter((text) => text !== "");
}

export function most<T>(items: readonly T[], test: (item: T) => boolean): boolean {
  return items.filter(test).length * 2 >= Math.max(items.length, 1);
}

/** A finding about a cell. `cause` continues a sentence that starts with its text. */
export function faultAt(
  sample: Sample,
  row: number,
  cell: number,
  rule: Rule,
  cause: string,
  help: string,
): Fault {
  const message = `column ${quote(sample.labels[cell]!)}: ${quote(sample.cell(row, cell))} ${cause}`;
  return { ...sample.placeOf(row, cell), rule, message, help };
}
