/// <reference path="./intrinsics.d.ts" />
// Writers of numbers, which work as those of row_text.ts do. No digit follows a span.

import { Program, Room } from "../row_layout.ts";
import { copy } from "./row_text.ts";
import { byteAt, isBelowInt64Limit } from "./vectors.ts";
import { afterDigits, writeZeros } from "./words.ts";

/** Copies a number to `Room.Digits` without the marks between its groups of three, and returns its end. */
export function withoutGroups(start: i32, end: i32, group: i32): i32 {
  const first = start + i32(byteAt(start) === 0x2d);
  const leading = afterDigits(first) - first;
  let at = first + leading;
  if (leading === 0 || leading > 3 || end - start > 48 || at >= end || byteAt(at) !== group) return 0;
  if (byteAt(first) === 0x30) return 0;
  let out = copy(start, at, Room.Digits);
  for (; at < end && byteAt(at) === group; at += 4) {
    if (afterDigits(at + 1) !== at + 4) return 0;
    out = copy(at + 1, at + 4, out);
  }
  out = copy(at, end, out);
  store<u8>(out, 0);
  return out;
}

/** Moves the point of `1.25e-3`. */
function writeShifted(start: i32, mantissaEnd: i32, end: i32, out: i32): i32 {
  const sign = byteAt(mantissaEnd + 1);
  const exponent = mantissaEnd + 1 + i32(sign === 0x2b || sign === 0x2d);
  const length = afterDigits(exponent) - exponent;
  if (length === 0 || length > 2 || exponent + length !== end || byteAt(start) === 0x30) return 0;
  const size = byteAt(end - 1) - 0x30 + (length === 2 ? (byteAt(exponent) - 0x30) * 10 : 0);
  const point = 1 + (sign === 0x2d ? -size : size);
  store<u8>(Room.Shifted, byteAt(start));
  let last: i32 = Room.Shifted + 1;
  if (mantissaEnd > start + 1) last = copy(start + 2, mantissaEnd, last);
  while (byteAt(last - 1) === 0x30) last--;
  const count = last - Room.Shifted;
  if (count > load<i32>(Room.Program + Program.ShiftedDigits) || (count > 15 && point > 15)) return 0;
  if (point >= count) return writeZeros(copy(Room.Shifted, last, out), point - count);
  if (point <= 0) {
    store<u16>(out, 0x2e30);
    return copy(Room.Shifted, last, writeZeros(out + 2, -point));
  }
  store<u8>(copy(Room.Shifted, Room.Shifted + point, out), 0x2e);
  return copy(Room.Shifted + point, last, out + point + 1);
}

/** Copies a decimal of up to 17 significant digits, less its needless zeros. */
export function writeFloat(start: i32, end: i32, from: i32, mark: i32): i32 {
  const signs = i32(byteAt(start) === 0x2d);
  const padded = start + signs + i32(byteAt(start) === 0x2b);
  let first = padded;
  while (byteAt(first) === 0x30 && u32(byteAt(first + 1) - 0x30) < 10) first++;
  let out = from + signs;
  store<u8>(from, 0x2d);
  const whole = afterDigits(first) - first;
  // With no decimal mark, a leading zero is the sign of a code.
  if (whole > 15 || (first > padded && (first + whole >= end || byteAt(first + whole) !== mark))) return 0;
  if (whole === 0) {
    if (first >= end || byteAt(first) !== mark || afterDigits(first + 1) === first + 1) return 0;
    store<u8>(out++, 0x30);
  }
  const point = first + whole;
  let last = point < end && byteAt(point) === mark ? afterDigits(point + 1) : point;
  if (last - first >= 32) return 0;
  if (last !== end) {
    return whole === 1 && (byteAt(last) | 0x20) === 0x65 ? writeShifted(first, last, end, out) : 0;
  }
  if (last > point) {
    while (byteAt(last - 1) === 0x30) last--;
    if (last === point + 1) last = point;
  }
  if (last - first > 18) {
    if (byteAt(first) !== 0x30) return 0;
    let leading = point + 1;
    while (byteAt(leading) === 0x30) leading++;
    if (last - leading > 17) return 0;
  }
  copy(first, last, out);
  store<u8>(out + whole, 0x2e);
  return out + last - first;
}

export function writeInteger(from: i32, end: i32, out: i32, suffix: i32): i32 {
  const start = from + i32(byteAt(from) === 0x2b);
  const first = start + i32(byteAt(from) === 0x2d && suffix === 0x69);
  const length = afterDigits(first) - first;
  if (length === 0 || length > 19 || first + length !== end) return 0;
  if ((byteAt(first) === 0x30 && end - start > 1) || (length === 19 && !isBelowInt64Limit(first))) return 0;
  const after = copy(start, end, out);
  store<u8>(after, suffix);
  return after + 1;
}

/** Copies a float or an integer that is spelt as in line protocol. */
export function writeLiteralNumber(start: i32, end: i32, out: i32): i32 {
  const first = start + i32(byteAt(start) === 0x2d);
  const point = afterDigits(first);
  if (point === first || point - first > 18 || end - first > 31) return 0;
  const isFloat = byteAt(point) === 0x2e && afterDigits(point + 1) === end;
  return point === end || isFloat || (point === end - 1 && byteAt(point) === 0x69)
    ? copy(start, end, out)
    : 0;
}
