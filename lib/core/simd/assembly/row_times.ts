/// <reference path="./intrinsics.d.ts" />
// Writers of times, which work as those of row_text.ts do.

import { Era, Program, Room } from "../row_layout.ts";
import { local, nanoseconds, NO_OFFSET, readDate, writtenOffset } from "./row_dates.ts";
import { copy } from "./row_text.ts";
import { byteAt } from "./vectors.ts";
import { afterDigits, writeZeros } from "./words.ts";

let lastStretch: i32 = 0;

/** The offset of the local time, if it lies in a stretch of the zone that the row converter has met. */
function zoneOffset(): i32 {
  const count = load<i32>(Room.Program + Program.StretchCount);
  for (let tried = 0; tried < count; tried++) {
    if (lastStretch >= count) lastStretch = 0;
    const stretch = Room.Stretches + lastStretch * 24;
    if (local >= load<i64>(stretch) && local < load<i64>(stretch, 8)) return load<i32>(stretch, 16);
    lastStretch++;
  }
  return NO_OFFSET;
}

/** The multiplications divide by 100, and then both halves by 10. */
function writeFourDigits(value: u32, out: i32): void {
  const hundreds = (value * 5243) >> 19;
  const pairs = hundreds | ((value - hundreds * 100) << 16);
  const tens = ((pairs * 103) >> 10) & 0x000f000f;
  store<u32>(out, tens | ((pairs - tens * 10) << 8) | 0x30303030);
}

function writeEightDigits(value: u32, out: i32): i32 {
  const upper = u32((u64(value) * 109951163) >> 40);
  writeFourDigits(upper, out);
  writeFourDigits(value - upper * 10000, out + 4);
  return out + 8;
}

function writeInstant(seconds: i64, from: i32): i32 {
  let out = from;
  let whole = seconds;
  let fraction = u32(nanoseconds);
  if (seconds < 0) {
    store<u8>(out++, 0x2d);
    whole = -seconds - i64(i32(fraction > 0));
    if (fraction > 0) fraction = 1000000000 - fraction;
  }
  // 10^8 is 2^8 times 390625, which brings the division within 32 bits.
  const top = i32(whole >> 8) / 390625;
  if (top === 0) return 0;
  if (top >= 10) store<u8>(out++, 0x30 + top / 10);
  store<u8>(out, 0x30 + top % 10);
  out = writeEightDigits(u32(whole - i64(top) * 100000000), out + 1);
  if (fraction === 0) return writeZeros(out, 9);
  const tenths = i32(fraction) / 100000000;
  store<u8>(out, 0x30 + tenths);
  return writeEightDigits(fraction - u32(tenths) * 100000000, out + 1);
}

function writeDate(start: i32, end: i32, out: i32): i32 {
  if (!readDate(start, end)) return 0;
  const offset = writtenOffset !== NO_OFFSET ? writtenOffset : zoneOffset();
  return offset === NO_OFFSET ? 0 : writeInstant(local - i64(offset), out);
}

function writeEpoch(start: i32, end: i32, out: i32, zerosTable: i32): i32 {
  const length = afterDigits(start) - start;
  if (length === 0 || length > 19) return 0;
  const zeros = i32(load<i8>(zerosTable + length * 10 + byteAt(start) - 0x30));
  const point = start + length;
  if (zeros < 0) return 0;
  let after = copy(start, point, out);
  if (point !== end) {
    const isFraction = byteAt(point) === 0x2e && afterDigits(point + 1) === end;
    const isAllowed = load<i32>(Room.Program + Program.EpochFractions) !== 0;
    if (!isFraction || !isAllowed || end === point + 1 || end - point - 1 > zeros) return 0;
    after = copy(point + 1, end, after);
  }
  writeZeros(after, 9);
  return out + length + zeros;
}

export function writeTime(start: i32, end: i32, out: i32): i32 {
  const zerosTable = load<i32>(Room.Program + Program.EpochZeros);
  const after = zerosTable === 0 ? 0 : writeEpoch(start, end, out, zerosTable);
  return after !== 0 ? after : writeDate(start, end, out);
}

/** Puts up to `digits` digits at the start of the fraction of the time that ends at `timeEnd`, if it has none. */
export function writeSubsecond(start: i32, end: i32, timeStart: i32, timeEnd: i32, digits: i32): i32 {
  const length = end - start;
  if (length > digits || afterDigits(start) !== end) return 0;
  if (timeEnd - timeStart < 11 || byteAt(timeStart + 1) === 0x2d) return 0;
  for (let at = timeEnd - 9; at < timeEnd; at++) if (byteAt(at) !== 0x30) return 0;
  for (let i = 0; i < length; i++) store<u8>(timeEnd - 9 + digits - length + i, byteAt(start + i));
  return timeEnd;
}

/** The {@link Era} of a time in a line, which has a space before it and a line feed after. */
export function eraOf(timeStart: i32, lineEnd: i32): i32 {
  if (timeStart + 1 === lineEnd) return Era.None;
  const isNegative = byteAt(timeStart + 1) === 0x2d;
  let era = 0;
  for (let at = timeStart + 1 + i32(isNegative); at < lineEnd - 1 - Era.Digits; at++) {
    era = era * 10 + byteAt(at) - 0x30;
  }
  return isNegative ? -1 - era : era;
}
