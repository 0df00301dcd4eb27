/// <reference path="./intrinsics.d.ts" />
// Cuts a row into cells, 64 bytes at a time.

import { Limit, Room } from "../row_layout.ts";
import { byteAt, lanesOf, lanesUpTo } from "./vectors.ts";

/** After `splitRow`: the address past the row's last cell, and the line breaks inside its cells. */
export let cellsEnd: i32 = 0;
export let innerBreaks: i32 = 0;

function stopsIn(at: i32, separators: v128): i32 {
  const bytes = load<v128>(at);
  return i8x16.bitmask(
    v128.or(v128.or(i8x16.eq(bytes, separators), lanesOf(bytes, 0x22)), lanesUpTo(bytes, 0x0d)),
  );
}

/** A bit for each separator, quote, line end or other low byte in the 64 from `at`. */
function stopsFrom(at: i32, separators: v128): u64 {
  const low = stopsIn(at, separators) | (stopsIn(at + 16, separators) << 16);
  const high = stopsIn(at + 32, separators) | (stopsIn(at + 48, separators) << 16);
  return u64(u32(low)) | (u64(u32(high)) << 32);
}

/** The quote that closes a cell, or 0 if the cell holds a CR, which needs translating. */
function closingQuote(open: i32): i32 {
  let at = open + 1;
  for (;;) {
    const bytes = load<v128>(at);
    const stops = i8x16.bitmask(v128.or(lanesOf(bytes, 0x22), lanesUpTo(bytes, 0x0d)));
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
  let base = rowStart;
  let stops = stopsFrom(base, separators);
  let at = 0;
  innerBreaks = 0;
  for (;;) {
    if (stops === 0) {
      base += 64;
      stops = stopsFrom(base, separators);
      continue;
    }
    at = base + i32(ctz<u64>(stops));
    stops &= stops - 1;
    let byte = byteAt(at);
    let end = at;
    let isQuoted = 0;
    if (byte !== separator && byte !== 0x0a && byte !== 0x0d) {
      if (byte === 0 || (byte === 0x22 && byteAt(start) === 0x20)) return 0;
      if (byte !== 0x22 || at !== start) continue;
      end = closingQuote(start++);
      at = end + 1;
      byte = byteAt(at);
      if (end === 0 || (byte !== separator && byte !== 0x0a && byte !== 0x0d)) return 0;
      isQuoted = 1;
      base = at + 1;
      stops = stopsFrom(base, separators);
    }
    store<i32>(cell, start);
    store<i32>(cell, end, 4);
    store<i32>(cell, isQuoted, 8);
    cell += 12;
    if (byte !== separator) break;
    if (cell === Room.Cells + Limit.Cells * 12) return 0;
    start = at + 1;
  }
  cellsEnd = cell;
  return at;
}
