/// <reference path="./intrinsics.d.ts" />
// Cuts a row into cells.

import { Limit, Program, Quoting, Room } from "../row_layout.ts";
import { byteAt } from "./vectors.ts";
import { bytesBelow, bytesOf, firstOf } from "./words.ts";

/** After `splitRow`: the address past the row's last cell, and the line breaks inside its cells. */
export let cellsEnd: i32 = 0;
export let innerBreaks: i32 = 0;

function quotesAndControls(bytes: u64): u64 {
  return bytesOf(bytes, 0x22) | bytesBelow(bytes, 0x0e);
}

function storeCell(cell: i32, start: i32, end: i32, quoting: i32): i32 {
  store<i32>(cell, start);
  store<i32>(cell, end, 4);
  store<i32>(cell, quoting, 8);
  return cell + 12;
}

/** The quote that closes a cell, or 0 if the cell holds a CR, which needs translating. */
function closingQuote(open: i32): i32 {
  let at = open + 1;
  for (;;) {
    const plain = firstOf(quotesAndControls(load<u64>(at)));
    at += plain;
    if (plain === 8) continue;
    const byte = byteAt(at);
    if (byte === 0x0d) return 0;
    if (byte === 0x22 && byteAt(at + 1) !== 0x22) break;
    if (byte === 0x0a) innerBreaks++;
    at += byte === 0x22 ? 2 : 1;
  }
  return at;
}

/** The quote that closes `="text"`, or 0. */
function closingGuard(open: i32, separator: i32): i32 {
  let at = open + 1;
  while (byteAt(at) >= 0x20 && byteAt(at) !== 0x22 && byteAt(at) !== separator) at++;
  return byteAt(at) === 0x22 ? at : 0;
}

/** Where spaces line the columns up, nothing between two of them is no cell. */
export function dropEmptyCells(): void {
  let kept: i32 = Room.Cells;
  for (let cell: i32 = Room.Cells; cell < cellsEnd; cell += 12) {
    const quoting = load<i32>(cell, 8);
    if (load<i32>(cell) === load<i32>(cell, 4) && quoting === Quoting.None) continue;
    kept = storeCell(kept, load<i32>(cell), load<i32>(cell, 4), quoting);
  }
  cellsEnd = kept;
}

/** Fills `Room.Cells`, and returns the place of the row's line end, or 0. */
export function splitRow(rowStart: i32, separator: i32): i32 {
  let cell: i32 = Room.Cells;
  let start = rowStart;
  let at = rowStart;
  innerBreaks = 0;
  for (;;) {
    if (cell >= Room.Cells + Limit.Cells * 12) return 0;
    const bytes = load<u64>(at);
    const plain = firstOf(bytesOf(bytes, separator) | quotesAndControls(bytes));
    at += plain;
    if (plain === 8) continue;
    let byte = byteAt(at);
    if (byte === separator) {
      cell = storeCell(cell, start, at, Quoting.None);
      start = ++at;
      continue;
    }
    if (byte === 0x0a || byte === 0x0d) {
      cell = storeCell(cell, start, at, Quoting.None);
      break;
    }
    if (byte === 0 || (byte === 0x22 && byteAt(start) === 0x20)) return 0;
    if (byte === 0x09 && separator === 0x20) return 0;
    const hasGuards = load<i32>(Room.Program + Program.HasGuards) !== 0;
    const isGuarded = hasGuards && byte === 0x22 && at > start && byteAt(at - 1) === 0x3d;
    if (byte === 0x22 && (at === start || isGuarded)) {
      if (at > start + 1 || (hasGuards && load<u16>(at + 1) === 0x223d)) return 0;
      const close = isGuarded ? closingGuard(at, separator) : closingQuote(at);
      if (close === 0) return 0;
      cell = storeCell(cell, at + 1, close, isGuarded ? Quoting.Plain : Quoting.Doubled);
      at = close + 1;
      start = at + 1;
      byte = byteAt(at);
      if (byte === 0x0a || byte === 0x0d) break;
      if (byte !== separator) return 0;
    }
    at++;
  }
  cellsEnd = cell;
  return at;
}
