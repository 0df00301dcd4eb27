/// <reference path="./intrinsics.d.ts" />
// Converts CSV rows to line protocol by a table's program. It takes only rows that are sure to come out as
// the row converter would write them, and stops at any other.

import {
  Does,
  IfEmpty,
  Limit,
  Meaning,
  Operation,
  Program,
  Room,
  Run,
  Slice,
  Source,
  Trace,
} from "../row_layout.ts";
import { hashKey } from "./hashing.ts";
import { cellsEnd, innerBreaks, splitRow } from "./row_cells.ts";
import { withoutGroups, writeFloat, writeInteger, writeLiteralNumber } from "./row_numbers.ts";
import { copy, meaningOf, writeName, writeString } from "./row_text.ts";
import { writeTime } from "./row_times.ts";
import { byteAt } from "./vectors.ts";

export { isUtf8 } from "./vectors.ts";

/** The text of the operation at hand. */
let textStart: i32 = 0;
let textEnd: i32 = 0;
let textIsQuoted: i32 = 0;

function setting(offset: i32): i32 {
  return load<i32>(Room.Program + offset);
}

function isPadding(at: i32): bool {
  return byteAt(at) === 0x20 || byteAt(at) === 0x09;
}

function takePiece(piece: i32): void {
  const cell = load<i32>(piece, Slice.Cell);
  let start = load<i32>(cell);
  let end = load<i32>(cell, 4);
  let isQuoted = load<i32>(cell, 8);
  if (setting(Program.Trims) > isQuoted) {
    while (start < end && isPadding(start)) start++;
    while (start < end && isPadding(end - 1)) end--;
  }
  const nulls = setting(Program.Nulls);
  if (start === end || (nulls !== 0 && meaningOf(start, end, nulls) !== Meaning.Unknown)) {
    start = load<i32>(piece, Slice.Fallback);
    end = load<i32>(piece, Slice.FallbackEnd);
    isQuoted = 0;
  }
  textStart = start;
  textEnd = end;
  textIsQuoted = isQuoted;
}

function joinPieces(operation: i32): bool {
  let out: i32 = Room.Joined;
  const piecesEnd = operation + load<i32>(operation, Operation.Size);
  for (let piece = operation + Operation.Pieces; piece < piecesEnd; piece += Slice.Size) {
    takePiece(piece);
    if (out + textEnd - textStart > Room.Joined + Limit.JoinedLength) return false;
    for (let at = textStart; textIsQuoted !== 0 && at < textEnd; at++) if (byteAt(at) === 0x22) return false;
    out = copy(textStart, textEnd, out);
  }
  store<u8>(out, 0);
  textStart = Room.Joined;
  textEnd = out;
  textIsQuoted = 0;
  return true;
}

function writeNumber(operation: i32, does: i32, out: i32): i32 {
  let start = textStart;
  let end = textEnd;
  for (;;) {
    const after = does === Does.Float
      ? writeFloat(start, end, out, load<i32>(operation, Operation.Mark))
      : writeInteger(start, end, out, does === Does.Integer ? 0x69 : 0x75);
    const group = load<i32>(operation, Operation.Group);
    if (after !== 0 || group === 0 || start === Room.Digits) return after;
    end = withoutGroups(start, end, group);
    start = Room.Digits;
    if (end === 0) break;
  }
  return 0;
}

function writeValue(operation: i32, does: i32, out: i32): i32 {
  if (does <= Does.Unsigned) return writeNumber(operation, does, out);
  if (does === Does.Lookup) return 0;
  if (does === Does.Literal) {
    const letter = byteAt(textStart) | 0x20;
    const isText = u32(letter - 0x61) < 26 && letter !== 0x74 && letter !== 0x66;
    if (!isText) return writeLiteralNumber(textStart, textEnd, out);
  }
  return writeString(textStart, textEnd, out, textIsQuoted);
}

/** Pads a short row with empty cells, and says whether the cells past the header's are empty. */
function fitsWidth(): bool {
  const headerEnd = Room.Cells + setting(Program.Width) * 12;
  for (let cell = cellsEnd; cell < headerEnd; cell += 12) store<i64>(cell, 0);
  for (let cell = headerEnd; cell < cellsEnd; cell += 12) {
    if (load<i32>(cell) !== load<i32>(cell, 4)) return false;
  }
  return true;
}

/** Writes the line for the cells at hand, and returns its end: `from` for a skipped row, or 0 to give up. */
function writeRow(from: i32, limit: i32, source: i32, trace: i32): i32 {
  let pending: i32 = Room.Pending;
  if (cellsEnd !== Room.Cells + setting(Program.Width) * 12) {
    if (!fitsWidth()) return 0;
    if (cellsEnd < Room.Cells + setting(Program.Width) * 12) {
      if (setting(Program.ShortRows) < 0) return 0;
      store<i32>(pending, Room.Program + Program.ShortRows);
      pending += 4;
    }
  }
  let out = from;
  let keyEnd = from;
  let timeStart = 0;
  let hasField = false;
  const traceEnd = trace + load<i32>(Run.TraceSize);
  for (let word = trace + Trace.FieldBits * 4; word < traceEnd; word += 4) store<i32>(word, 0);
  const operationsEnd = setting(Program.OperationsEnd);
  let operation: i32 = Room.Program + Program.Size;
  for (; operation < operationsEnd; operation += load<i32>(operation, Operation.Size)) {
    if (load<i32>(operation, Operation.PieceCount) === 1) takePiece(operation + Operation.Pieces);
    else if (!joinPieces(operation)) return 0;
    if (textStart === textEnd && load<i32>(operation, Operation.IfEmpty) !== IfEmpty.Keep) {
      if (load<i32>(operation, Operation.IfEmpty) === IfEmpty.GiveUp) return 0;
      continue;
    }
    const key = load<i32>(operation, Operation.Key);
    const keyLength = load<i32>(operation, Operation.KeyLength);
    if (out + keyLength + (textEnd - textStart) * 2 > limit) return 0;
    const at = copy(key, key + keyLength, out);
    const does = load<i32>(operation, Operation.Does);
    let after = 0;
    if (does <= Does.FieldKey) {
      if (does === Does.Measurement && (byteAt(textStart) === 0x23 || byteAt(textStart) === 0xef)) return 0;
      after = writeName(textStart, textEnd, at, does !== Does.Measurement);
      if (does !== Does.FieldKey) keyEnd = after;
    } else if (does === Does.Time) {
      timeStart = out;
      after = writeTime(textStart, textEnd, at);
    } else {
      after = writeValue(operation, does, at);
      if (after === 0) {
        const meaning = meaningOf(textStart, textEnd, load<i32>(operation, Operation.Spellings));
        if (meaning === Meaning.Unknown) return 0;
        if (meaning === Meaning.Missing) {
          store<i32>(pending, operation + Operation.MissingCount);
          pending += 4;
          continue;
        }
        store<i32>(at, meaning === Meaning.True ? 0x65757274 : 0x736c6166);
        store<u8>(at, 0x65, 4);
        after = at + 4 + i32(meaning === Meaning.False);
      }
      const field = load<i32>(operation, Operation.Field);
      const word = trace + (Trace.FieldBits + (field >> 5)) * 4;
      store<i32>(word, load<i32>(word) | 1 << field);
      hasField = true;
    }
    if (after === 0) return 0;
    out = after;
  }
  if (out - from > load<i32>(Run.MaxLength)) return 0;
  if (!hasField) {
    // A row with neither field nor time may be blank, which is not counted.
    if (setting(Program.EmptyRows) < 0 || timeStart === 0) return 0;
    store<i32>(pending, Room.Program + Program.EmptyRows);
    pending += 4;
  }
  for (let entry: i32 = Room.Pending; entry < pending; entry += 4) {
    store<i32>(load<i32>(entry), load<i32>(load<i32>(entry)) + 1);
  }
  if (!hasField) return from;
  // Every field was written after a comma.
  store<u8>(keyEnd, 0x20);
  store<u8>(out, 0x0a);
  const outputStart = load<i32>(Run.OutputStart);
  store<i32>(source + Source.OutputEnd * 4, out + 1 - outputStart);
  store<i32>(source + Source.KeyEnd * 4, keyEnd - outputStart);
  store<i32>(source + Source.TimeStart * 4, (timeStart === 0 ? out : timeStart) - outputStart);
  return out + 1;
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

/** Adds lines for as long as the rows are ordinary and there is room. */
export function convertRows(): void {
  const end = load<i32>(Run.End);
  const limit = load<i32>(Run.OutputEnd);
  const separator = setting(Program.Separator);
  let at = load<i32>(Run.Position);
  let out = load<i32>(Run.Output);
  let line = load<i32>(Run.Line);
  let rows = load<i32>(Run.Rows);
  while (at < end && rows < load<i32>(Run.MaxRows)) {
    const rowEnd = splitRow(at, separator);
    if (rowEnd === 0 || rowEnd - at > load<i32>(Run.MaxLength) || isSpecial()) break;
    let next = rowEnd + 1;
    if (byteAt(rowEnd) === 0x0d) {
      if (byteAt(next) === 0x0d) next++;
      if (byteAt(next) === 0x0a) next++;
      else if (next > rowEnd + 1 || next >= end) break;
    }
    if (next > end) break;
    const source = Room.Sources + rows * Source.Width * 4;
    const after = writeRow(out, limit, source, Room.Traces + rows * load<i32>(Run.TraceSize));
    if (after === 0) break;
    store<i32>(source + Source.Start * 4, at - Room.Input);
    store<i32>(source + Source.End * 4, rowEnd - Room.Input);
    store<i32>(source + Source.Line * 4, line);
    rows += i32(after > out);
    line += 1 + innerBreaks;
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
    store<u64>(trace, hashKey(series, output + load<i32>(source + Source.TimeStart * 4), end));
    store<i32>(trace + Trace.Line * 4, load<i32>(source + Source.Line * 4));
    start = end;
  }
}
