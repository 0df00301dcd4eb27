/// <reference path="./intrinsics.d.ts" />
// Cuts a row into cells, 32 bytes at a time.

import { Limit, Room } from "../row_layout.ts";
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

function storeCell(cell: i32, start: i32, end: i32, isQuoted: i32): i32 {
  store<i32>(cell, start);
  store<i32>(cell, end, 4);
  store<i32>(cell, isQuoted, 8);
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
      cell = storeCell(cell, start, end, 0);
      start = end + 1;
    }
    if (others === 0) {
      at += 32;
      continue;
    }
    at += ctz<i32>(others);
    let byte = byteAt(at);
    if (byte === 0x0a || byte === 0x0d) {
      cell = storeCell(cell, start, at, 0);
      break;
    }
    if (byte === 0 || (byte === 0x22 && byteAt(start) === 0x20)) return 0;
    if (byte === 0x22 && at === start) {
      const close = closingQuote(start);
      if (close === 0) return 0;
      cell = storeCell(cell, start + 1, close, 1);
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
