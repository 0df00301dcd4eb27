// What a CSV reader remembers between rows, and how annotations change it.

import { groupDigits, quote } from "../../codec/quote.ts";
import type { Context } from "../../core/batch/batch.ts";
import { findZone } from "../../core/time/zone.ts";
import { type Annotation, type AnnotationName, isPerColumn, valuesOf } from "./annotations.ts";
import { type Decisions, ZONE_HELP } from "../table/options.ts";
import { errorAt, readRows, type Row } from "./row.ts";
import { filledWidth, type Table, type TableKind } from "../table/table.ts";

export interface CsvState {
  readonly kind: TableKind;
  /** What the user asked for, and the same with the separator and all else that the file has settled. */
  readonly given: Decisions;
  readonly settings: Decisions;
  readonly returnEndsLine: boolean;
  /** Lines that are still to be passed over. It is undefined once the file's start is behind. */
  readonly skipLines: number | undefined;
  readonly annotations: readonly Annotation[];
  readonly header: Row | undefined;
  /** Rows of text between the header and the data, and what to do about the errors that they give. */
  readonly strayText?: { readonly lastLine: number; readonly help: string } | undefined;
  /** Set if a flag or the source has named the columns, so that no later row can. */
  readonly isHeaderFixed?: boolean;
  /** As in {@link Tokenizer}. */
  readonly isGrid?: boolean | undefined;
  /** Where a binary source says that its rows belong. */
  readonly home?: Context | undefined;
  /** Undefined until a row of data needs it. */
  readonly table: Table | undefined;
}

const MAX_ANNOTATIONS = 1000;

export const NO_TABLE = { annotations: [], header: undefined, table: undefined } as const;

/** Annotations that were typed above a file with another separator often keep their commas. */
function withCommas(row: Row): Row {
  const [cut] = filledWidth(row.cells) === 1 ? readRows(row.cells[0]!) : [];
  return cut && cut.cells.length > 1 ? { ...cut, line: row.line } : row;
}

export function afterAnnotation(state: CsvState, name: AnnotationName, written: Row): CsvState {
  const row = state.settings.separator === "," ? written : withCommas(written);
  if (name === "timezone") {
    const timezone = valuesOf(row, true).find((value) => value !== "")?.trim() ?? "UTC";
    if (!findZone(timezone)) {
      throw errorAt(
        row,
        0,
        "invalid-annotation",
        `#timezone names the unknown zone ${quote(timezone)}`,
        ZONE_HELP,
      );
    }
    return { ...state, settings: { ...state.settings, timezone }, table: undefined };
  }
  const { annotations, header } = state.header && isPerColumn(name) ? NO_TABLE : state;
  if (annotations.length === MAX_ANNOTATIONS) {
    const message = `the table has more than ${groupDigits(MAX_ANNOTATIONS)} annotations, which is the limit`;
    throw errorAt(row, 0, "invalid-annotation", message);
  }
  return { ...state, annotations: [...annotations, { name, row }], header, table: undefined };
}

/** A constant that came after the last row of data, and so is forgotten if a new table starts now. */
export function strandedConstant({ annotations, header, table }: CsvState): Annotation | undefined {
  const last = annotations.at(-1);
  return header && !table && last && !isPerColumn(last.name) && last.row.line > header.line
    ? last
    : undefined;
}

/** Whether these are the labels of the table with which a failed Flux query ends. */
export function isErrorHeader(cells: readonly string[]): boolean {
  return cells.length < 100 && cells.filter((cell) => cell !== "").join() === "error,reference";
}
