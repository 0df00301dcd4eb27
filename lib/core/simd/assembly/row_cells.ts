/// <reference path="./intrinsics.d.ts" />
// Cuts a row into cells, 32 bytes at a time.

import { Limit, Program, Quoting, Room } from "../row_layout.ts";
import { byteAt, lanesOf, lanesUpTo } from "./vectors.ts";

/** After `splitRow`: the address past the row's last cell, and the line breaks inside its cells. */
export let cellsEnd: i32 = 0;
export let innerBreaks: i32 = 0;

/** A bit for each of 32 bytes that is set in their two vectors. */
function bitsOf(low: v128, high: v128): i32 {
  return i8x16.bitmask(low) | (i8x16.bitmask(high) << 16);
}

function quotesAndControls(bytes: v128): v128 {
  return v128.or(lanesOf(bytes, 0x22), lanesUpTo(bytes, 0x0d));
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
    const stops = i8x16.bitmask(quotesAndControls(load<v128>(at)));
    if (stops === 0) {
      at += 16;
      continue;
    }
    at += ctz<i32>(stops);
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
  const separators = i8x16.splat(separator as i8);
  let cell: i32 = Room.Cells;
  let start = rowStart;
  let at = rowStart;
  innerBreaks = 0;
  for (;;) {
    if (cell >= Room.Cells + Limit.Cells * 12) return 0;
    const low = load<v128>(at);
    const high = load<v128>(at, 16);
    const ends = bitsOf(i8x16.eq(low, separators), i8x16.eq(high, separators));
    const others = bitsOf(quotesAndControls(low), quotesAndControls(high)) & ~ends;
    for (let left = ends & (others - 1) & ~others; left !== 0; left &= left - 1) {
      const end = at + ctz<i32>(left);
      cell = storeCell(cell, start, end, Quoting.None);
      start = end + 1;
    }
    if (others === 0) {
      at += 32;
      continue;
    }
    at += ctz<i32>(others);
    let byte = byteAt(at);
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
