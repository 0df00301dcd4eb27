import type { Place } from "../../../core/report/finding.ts";
import type { Header } from "../labels.ts";

/** The first rows of a table's data, from which all that the flags leave open is decided. */
export interface Sample extends Header {
  /** The numbers that the source knows its rows by. They start at 1. */
  readonly rows: readonly number[];
  /** A cell's text. It is empty for a null, and for a cell that the row lacks. */
  cell(row: number, cell: number): string;
  /** Present if the source has types: whether it holds the cell as a string, whatever that looks like. */
  readonly isString?: ((row: number, cell: number) => boolean) | undefined;
  placeOf(row: number, cell: number): Place;
}
