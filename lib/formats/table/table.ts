// A table's header as plain data, which is what every source of rows comes down to.

import type { ReadPrecision } from "../../codec/time.ts";
import type { FieldType } from "../../codec/values.ts";

export interface TextStyle {
  readonly kind: TableKind;
  /** Whether the source tells its strings from its numbers, and an empty string from a null. */
  readonly isTyped?: boolean | undefined;
  /** Whether spaces and tabs around a cell with no quotes are dropped. */
  readonly trims: boolean;
  /** Whether the file's lines end in CR alone, which then is a line break inside a cell too. */
  readonly returnEndsLine: boolean;
}

/** A cell of the row, with the text that stands in if it is empty. A piece with no cell is just that text. */
export interface Piece {
  readonly cell: number | undefined;
  readonly fallback: string;
}

/** A value of each row: a cell, a constant, or several of them joined. */
export interface Column {
  readonly label: string;
  readonly pieces: readonly Piece[];
}

/** `literal` is line protocol's own spelling of any value, and `own` the type that the source gives each cell. */
export type ValueType = FieldType | "duration" | "base64" | "literal" | "own";

/** What a field's type rests on: a flag or the source itself, or else what `BASES` in cells.ts words. */
export type Basis = "declared" | "sample" | "earlier" | "stored";

export interface FieldColumn extends Column {
  readonly type: ValueType;
  /** What follows the type's colon in an annotation. */
  readonly format: string;
  readonly basis: Basis;
  /** The unit that is taken off its numbers. */
  readonly unit?: string | undefined;
  /** The column that holds the field's key, where the label is not it. */
  readonly key?: Column | undefined;
}

export interface TimeColumn extends Column {
  /** As `TimeOptions.format`. */
  readonly format: string | undefined;
  readonly zone: string;
  readonly precision: ReadPrecision;
  readonly isInferred: boolean;
  readonly isInterval?: boolean | undefined;
  readonly rowStep?: number | undefined;
  /** A column that counts parts of the second, with the decimal places that it stands for. */
  readonly subsecond?: Column & { readonly digits: number } | undefined;
}

export interface TagColumn extends Column {
  /** Whether an empty cell draws a warning. */
  readonly isExpected?: boolean;
}

/** The separator of columns that are lined up with any number of spaces. */
export const ALIGNED = "  ";

/** What stands for the separator of rows that are JSON objects, or JSON arrays. */
export const JSON_OBJECTS = "{}";
export const JSON_ARRAYS = "[]";

export type DecimalMark = "." | ",";

export type TableKind = "plain" | "annotated";

export interface Table extends TextStyle {
  readonly separator: string;
  /** The header's cells as they stand, less any empty ones at its end. */
  readonly header: readonly string[];
  readonly measurement: Column | undefined;
  /** In the order of their labels' bytes. */
  /** Set for rows that were points before, so that one with no time is meant to have none. */
  readonly mayLackTime?: boolean | undefined;
  readonly tags: readonly TagColumn[];
  /** A column that holds more tags, as `site=a,line=2`. */
  readonly tagSet?: Column | undefined;
  readonly fields: readonly FieldColumn[];
  readonly time: TimeColumn | undefined;
  /** Cells with no name that were empty in the first rows: anything in them later draws a warning. */
  readonly unnamed: readonly number[];
  readonly nulls: readonly string[];
  /** Undefined while nothing has shown it. */
  readonly decimal: DecimalMark | undefined;
  /** The lines that an errors file needs above this table's rows. */
  readonly heading: string;
}

export function cellColumn(label: string, cell: number, fallback = ""): Column {
  return { label, pieces: [{ cell, fallback }] };
}

export function constantColumn(label: string, text: string): Column {
  return { label, pieces: [{ cell: undefined, fallback: text }] };
}

/** The pieces of several columns, with a space between each two. */
export function joinColumns(columns: readonly Column[]): Column {
  return {
    label: columns.map((column) => column.label).join(" + "),
    pieces: columns.flatMap(({ pieces }, i) =>
      i === 0 ? pieces : [{ cell: undefined, fallback: " " }, ...pieces]
    ),
  };
}

/** The number of cells up to the last that is not empty. */
export function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== "") + 1;
}
