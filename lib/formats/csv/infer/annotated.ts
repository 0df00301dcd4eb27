// Tells whether a file is annotated, where its annotations start, and what a spreadsheet has done to it.

import { toText } from "../../../codec/bytes.ts";
import { annotationName, isHashed, isTypeName, likelyType, shorthandType, valuesOf } from "../annotations.ts";
import { isAmbiguous } from "../../table/numbers.ts";
import { filledWidth } from "../../table/table.ts";
import { type Head, HEAD_ROWS, SAMPLE_ROWS } from "./head.ts";
import { lookOf } from "../../table/infer/looks.ts";
import { FirstRows, type SampleRow } from "./first_rows.ts";

export interface AnnotatedStart {
  readonly separator: string;
  readonly line: number;
  /** The rows above the annotations that are neither blank nor comments. */
  readonly preamble: readonly SampleRow[];
  readonly sample: FirstRows;
  readonly hasHeader: boolean;
}

const FLUX_RESULT = ["result", "table", "_field", "_value"];

function countTyped(cells: readonly string[]): number {
  return cells.filter((cell) => isTypeName(shorthandType(cell) ?? "")).length;
}

/** Whether the cells are a header that only annotated CSV has. */
export function isAnnotatedHeader(cells: readonly string[], plainLabels: boolean): boolean {
  if (cells.includes("_measurement") || FLUX_RESULT.every((label) => cells.includes(label))) return true;
  if (plainLabels) return false;
  const words = cells.flatMap((cell) => shorthandType(cell) ?? []);
  return countTyped(cells) > 0 || (cells.length > 1 && words.length > 1 && words.every(likelyType));
}

function find(sample: FirstRows, plainLabels: boolean): (AnnotatedStart & { fit: number }) | undefined {
  const rows = sample.rows.map((row) => ({ row, cells: sample.cells(row, 1000) })).filter(({ cells }) =>
    filledWidth(cells) > 0
  );
  const isComment = (cells: readonly string[]): boolean => isHashed(cells[0]!) && !annotationName(cells[0]!);
  let widest = 0;
  const marker = rows.findIndex(({ cells }, i) => {
    if (isComment(cells)) return false;
    const name = annotationName(cells[0]!);
    // Below a header and its data, "#default" or "a|string" is a value like any other.
    const isAbove = widest < Math.max(filledWidth(cells), 2);
    widest = Math.max(widest, filledWidth(cells));
    if (name) {
      return isAbove ||
        (name === "datatype" &&
          valuesOf(sample.keep(rows[i]!.row), true).every((v) => lookOf(v) === "text" || v === ""));
    }
    // `site|time|value` above `a|2024-03-05|1` is a header with pipes for separators.
    const isPiped = cells.length === 1 &&
      rows[i + 1]?.cells[0]?.split("|").length === cells[0]!.split("|").length;
    return isAbove && !isPiped && isAnnotatedHeader(cells, plainLabels);
  });
  if (marker < 0) return undefined;
  let first = marker;
  while (first > 0 && isHashed(rows[first - 1]!.cells[0]!)) first--;
  const header = rows.slice(first).find(({ cells }) => !isHashed(cells[0]!));
  const types = rows.slice(first).find(({ cells }) => annotationName(cells[0]!) === "datatype")?.cells ?? [];
  const typeCount = types.filter((cell) => isTypeName(/(\w+)(?:[:|]|$)/.exec(cell)?.[1] ?? "")).length;
  return {
    separator: sample.separator,
    line: rows[first]!.row.line,
    preamble: rows.slice(0, first).filter(({ cells }) => !isHashed(cells[0]!)).map(({ row }) => row),
    sample,
    // A header of one cell may yet turn out to be plain, with pipes for separators.
    hasHeader: header !== undefined && (header.cells.length > 1 || header !== rows.at(-1)),
    fit: header?.cells.length === 1
      ? 0
      : 2 * (typeCount + countTyped(header?.cells ?? [])) + (header ?? rows[marker]!).cells.length,
  };
}

export function findAnnotated(
  head: Head,
  separator: string | undefined,
  plainLabels: boolean,
): AnnotatedStart | undefined {
  const start = toText(head.bytes, head.start, Math.min(head.bytes.length, head.start + (1 << 16)));
  if (!/[#|]|_measurement|_field/.test(start)) return undefined;
  const hasPipedTypes = /^"?#datatype[ |][^,;\t\n]*\|(tag|double|long|dateTime|time|string|field)\b/im.test(
    start,
  );
  const separators = separator ??
    [...`,;\t${hasPipedTypes ? "|" : ""}`].filter((one) => one === "," || start.includes(one));
  const found = [separators].flat().flatMap((one) =>
    find(new FirstRows(head, one, HEAD_ROWS), plainLabels) ?? []
  );
  return found.sort((a, b) => b.fit - a.fit)[0];
}

/** Whether a spreadsheet has turned the decimal points into commas. A format of the file's own comes first. */
export function showsDecimalCommas(head: Head, separator: string): boolean {
  if (separator === ",") return false;
  const sample = new FirstRows(head, separator, SAMPLE_ROWS);
  for (const row of sample.rows) {
    for (const cell of sample.cells(row)) {
      if (/(double|float|long|Long):/.test(cell)) return false;
      if (/^[+-]?[\d.]+,\d+([eE][+-]?\d+)?$/.test(cell) && !isAmbiguous(cell, ",")) return true;
    }
  }
  return false;
}
