/// <reference path="./intrinsics.d.ts" />
// Writes the line of a row whose cells have been found, by the operations of its table's program.

import {
  Does,
  IfEmpty,
  Limit,
  Meaning,
  Operation,
  Program,
  Quoting,
  Room,
  Run,
  Slice,
  Source,
  Trace,
} from "../row_layout.ts";
import { withoutGroups, writeFloat, writeInteger, writeLiteralNumber } from "./row_numbers.ts";
import { copy, isSame, meaningOf, writeName, writeString } from "./row_text.ts";
import { writeSubsecond, writeTime } from "./row_times.ts";
import { byteAt } from "./vectors.ts";

/** The text of the operation at hand. */
let textStart: i32 = 0;
let textEnd: i32 = 0;
let textQuoting: i32 = 0;

export function setting(offset: i32): i32 {
  return load<i32>(Room.Program + offset);
}

export function isPadding(at: i32): bool {
  return byteAt(at) === 0x20 || byteAt(at) === 0x09;
}

function takePiece(piece: i32): void {
  const cell = load<i32>(piece, Slice.Cell);
  let start = load<i32>(cell);
  let end = load<i32>(cell, 4);
  let quoting = load<i32>(cell, 8);
  if (setting(Program.Trims) > quoting) {
    while (start < end && isPadding(start)) start++;
    while (start < end && isPadding(end - 1)) end--;
  }
  const nulls = setting(Program.Nulls);
  if (start === end || (nulls !== 0 && meaningOf(start, end, nulls) !== Meaning.Unknown)) {
    if (start < end) quoting = Quoting.None;
    start = load<i32>(piece, Slice.Fallback);
    end = load<i32>(piece, Slice.FallbackEnd);
    if (start < end) quoting = Quoting.Plain;
  }
  textStart = start;
  textEnd = end;
  textQuoting = quoting;
}

function joinPieces(operation: i32): bool {
  let out: i32 = Room.Joined;
  const piecesEnd = operation + load<i32>(operation, Operation.Size);
  for (let piece = operation + Operation.Pieces; piece < piecesEnd; piece += Slice.Size) {
    takePiece(piece);
    if (out + textEnd - textStart > Room.Joined + Limit.JoinedLength) return false;
    for (let at = textStart; textQuoting !== 0 && at < textEnd; at++) if (byteAt(at) === 0x22) return false;
    out = copy(textStart, textEnd, out);
  }
  store<u8>(out, 0);
  textStart = Room.Joined;
  textEnd = out;
  textQuoting = Quoting.None;
  return true;
}

function writeNumber(operation: i32, does: i32, out: i32): i32 {
  let start = textStart;
  let end = textEnd;
  const unitLength = load<i32>(operation, Operation.UnitLength);
  if (
    unitLength > 0 && end - start > unitLength &&
    isSame(load<i32>(operation, Operation.Unit), end - unitLength, unitLength)
  ) {
    end -= unitLength;
    if (byteAt(end - 1) === 0x20) end--;
  }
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

/** Whether a cell that its source does not hold as a string may be NaN, inf or Infinity. */
function mayBeNoNumber(): bool {
  if (setting(Program.IsTyped) <= textQuoting) return false;
  const last = byteAt(textEnd - 1) | 0x20;
  return last === 0x6e || last === 0x66 || last === 0x79;
}

function writeValue(operation: i32, written: i32, out: i32): i32 {
  const does = written !== Does.OwnType ? written : textQuoting === Quoting.None ? Does.Float : Does.String;
  if (does <= Does.Unsigned) return writeNumber(operation, does, out);
  if (does === Does.Lookup || mayBeNoNumber()) return 0;
  if (does === Does.Literal) {
    const letter = byteAt(textStart) | 0x20;
    const isText = u32(letter - 0x61) < 26 && letter !== 0x74 && letter !== 0x66;
    if (!isText) return writeLiteralNumber(textStart, textEnd, out);
  }
  return writeString(textStart, textEnd, out, textQuoting);
}

/** Writes the line for the cells at hand, and returns its end: `from` for a skipped row, or 0 to give up. */
export function writeRow(from: i32, source: i32, trace: i32, isShort: bool): i32 {
  let pending: i32 = Room.Pending;
  if (isShort) {
    if (setting(Program.ShortRows) < 0) return 0;
    store<i32>(pending, Room.Program + Program.ShortRows);
    pending += 4;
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
    if (textStart === textEnd) {
      const ifEmpty = load<i32>(operation, Operation.IfEmpty);
      if (ifEmpty === IfEmpty.GiveUp) return 0;
      if (ifEmpty === IfEmpty.Count) {
        if (load<i32>(operation, Operation.MissingCount) < 0) return 0;
        store<i32>(pending, operation + Operation.MissingCount);
        pending += 4;
      }
      if (ifEmpty !== IfEmpty.Keep && (ifEmpty !== IfEmpty.KeepString || textQuoting === Quoting.None)) {
        continue;
      }
    }
    const key = load<i32>(operation, Operation.Key);
    const keyLength = load<i32>(operation, Operation.KeyLength);
    if (out + keyLength + (textEnd - textStart) * 2 > load<i32>(Run.OutputEnd)) return 0;
    const at = copy(key, key + keyLength, out);
    const does = load<i32>(operation, Operation.Does);
    let after = 0;
    if (does <= Does.FieldKey) {
      if (does === Does.Measurement && (byteAt(textStart) === 0x23 || byteAt(textStart) === 0xef)) return 0;
      if (mayBeNoNumber()) return 0;
      after = writeName(textStart, textEnd, at, does !== Does.Measurement);
      if (does !== Does.FieldKey) keyEnd = after;
    } else if (does === Does.Time) {
      timeStart = out;
      after = writeTime(textStart, textEnd, at);
    } else if (does === Does.Subsecond) {
      after = writeSubsecond(textStart, textEnd, timeStart, out, load<i32>(operation, Operation.Mark));
    } else if (does === Does.TagSet) {
      const length = textEnd - textStart;
      if (length !== load<i32>(Room.TagSet) || !isSame(Room.TagSet + 4, textStart, length)) return 0;
      after = keyEnd = copy(textStart, textEnd, at);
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
