/// <reference path="./intrinsics.d.ts" />
// Converts rows of CSV or JSON to line protocol by a table's program. It takes only rows that are sure to come
// out as the row converter would write them, and stops at any other.

import { Commas, Program, Room, Run, Source, Syntax, Trace } from "../row_layout.ts";
import { hashKey } from "./hashing.ts";
import { cellsEnd, dropEmptyCells, innerBreaks, splitRow } from "./row_cells.ts";
import { isPadding, setting, writeRow } from "./row_line.ts";
import { breaks, resetBreaks, skipSpace, splitRecord } from "./row_records.ts";
import { eraOf } from "./row_times.ts";
import { byteAt } from "./vectors.ts";

// These two have vectors, and an export is what keeps them out of their callers: see words.ts.
export { splitRow } from "./row_cells.ts";
export { pickPairs } from "./row_dates.ts";
export { isUtf8 } from "./vectors.ts";

/** The row that has been found, where the next starts, and the lines before each of the two. */
let rowStart: i32 = 0;
let rowEnd: i32 = 0;
let next: i32 = 0;
let linesBefore: i32 = 0;
let linesPassed: i32 = 0;
let isShort: bool = false;

/** Pads a short row with empty cells, and says whether the cells past the header's are empty. */
function fitsWidth(): bool {
  const headerEnd = Room.Cells + setting(Program.Width) * 12;
  isShort = cellsEnd < headerEnd;
  if (cellsEnd === headerEnd) return true;
  for (let cell = cellsEnd; cell < headerEnd; cell += 12) {
    store<i64>(cell, 0);
    store<i32>(cell, 0, 8);
  }
  for (let cell = headerEnd; cell < cellsEnd; cell += 12) {
    if (load<i32>(cell) !== load<i32>(cell, 4)) return false;
  }
  return true;
}

/** Whether a row could be a comment, an annotation or blank, which the reader must look at. */
function isSpecial(): bool {
  let first = load<i32>(Room.Cells);
  while (first < load<i32>(Room.Cells, 4) && isPadding(first)) first++;
  if (byteAt(first) === 0x23 || byteAt(first) === 0xef) return true;
  for (let cell: i32 = Room.Cells; cell < cellsEnd; cell += 12) {
    const end = load<i32>(cell, 4);
    for (let at = load<i32>(cell); at < end; at++) if (byteAt(at) > 0x20 && byteAt(at) < 0x80) return false;
  }
  return true;
}

function findRow(at: i32, end: i32, syntax: i32): bool {
  rowStart = at;
  rowEnd = splitRow(at, setting(Program.Separator));
  if (rowEnd === 0) return false;
  if (syntax === Syntax.Aligned) dropEmptyCells();
  if (isSpecial() || !fitsWidth()) return false;
  next = rowEnd + 1;
  if (byteAt(rowEnd) === 0x0d) {
    if (byteAt(next) === 0x0d) next++;
    if (byteAt(next) === 0x0a) next++;
    else if (next > rowEnd + 1 || next >= end) return false;
  }
  linesBefore = 0;
  linesPassed = 1 + innerBreaks * load<i32>(Run.CountsBreaks);
  return next <= end;
}

function findRecord(at: i32, syntax: i32): bool {
  resetBreaks();
  rowStart = skipSpace(at);
  if (load<i32>(Run.Commas) === Commas.All) {
    if (byteAt(rowStart) !== 0x2c) return false;
    rowStart = skipSpace(rowStart + 1);
  }
  if (byteAt(rowStart) !== (syntax === Syntax.JsonObjects ? 0x7b : 0x5b)) return false;
  linesBefore = breaks;
  next = rowEnd = splitRecord(rowStart);
  linesPassed = breaks;
  isShort = false;
  return rowEnd !== 0;
}

/** Adds lines for as long as the rows are ordinary and there is room. */
export function convertRows(): void {
  const end = load<i32>(Run.End);
  const syntax = setting(Program.Syntax);
  let at = load<i32>(Run.Position);
  let out = load<i32>(Run.Output);
  let line = load<i32>(Run.Line);
  let rows = load<i32>(Run.Rows);
  while (at < end && rows < load<i32>(Run.MaxRows)) {
    const isFound = syntax >= Syntax.JsonObjects ? findRecord(at, syntax) : findRow(at, end, syntax);
    if (!isFound || rowEnd - rowStart > load<i32>(Run.MaxLength)) break;
    const source = Room.Sources + rows * Source.Width * 4;
    const after = writeRow(out, source, Room.Traces + rows * load<i32>(Run.TraceSize), isShort);
    if (after === 0) break;
    store<i32>(source + Source.Start * 4, rowStart - Room.Input);
    store<i32>(source + Source.End * 4, rowEnd - Room.Input);
    store<i32>(source + Source.Line * 4, line + linesBefore);
    if (load<i32>(Run.Commas) === Commas.AfterFirst) store<i32>(Run.Commas, Commas.All);
    rows += i32(after > out);
    line += linesPassed;
    out = after;
    at = next;
  }
  store<i32>(Run.Position, at);
  store<i32>(Run.Output, out);
  store<i32>(Run.Line, line);
  store<i32>(Run.Rows, rows);
}

/** Fills `Room.Traces` with a hash of the series and time of each line in the output. */
export function traceRows(): void {
  const output = load<i32>(Run.OutputStart);
  let start = output;
  for (let row = 0; row < load<i32>(Run.Rows); row++) {
    const source = Room.Sources + row * Source.Width * 4;
    const trace = Room.Traces + row * load<i32>(Run.TraceSize);
    const end = output + load<i32>(source + Source.OutputEnd * 4);
    const series = hashKey(1, start, output + load<i32>(source + Source.KeyEnd * 4));
    const time = output + load<i32>(source + Source.TimeStart * 4);
    store<u64>(trace, hashKey(series, time, end));
    store<i32>(trace + Trace.Era * 4, eraOf(time, end));
    store<i32>(trace + Trace.Line * 4, load<i32>(source + Source.Line * 4));
    start = end;
  }
}
