/// <reference path="./intrinsics.d.ts" />
// Writers of times, which work as those of row_text.ts do. Dates are read by the steps, and placed by the
// stretches of the zone, that the row converter has used before.

import { OffsetStyle, Part, Read } from "../../time/grammar.ts";
import { Program, Room } from "../row_layout.ts";
import { copy } from "./row_text.ts";
import { byteAt, nonDigits, wideNonDigits } from "./vectors.ts";

const NO_OFFSET: i32 = 1 << 30;

let nanoseconds: i32 = 0;
let offset: i32 = 0;
/** -1 with no AM or PM, or else the hours that it adds. */
let halfDay: i32 = 0;
let lastDate: i32 = 0;
let lastDays: i32 = 0;
let lastStretch: i32 = 0;

function isDigitAt(at: i32): bool {
  return u32(byteAt(at) - 0x30) < 10;
}

function pairAt(at: i32): i32 {
  return isDigitAt(at) && isDigitAt(at + 1) ? byteAt(at) * 10 + byteAt(at + 1) - 0x210 : 99;
}

function part(which: i32): i32 {
  return load<i32>(Room.DateParts + which * 4);
}

function readFraction(start: i32, end: i32, least: i32, most: i32): i32 {
  const mark = byteAt(start);
  if (start >= end || (mark !== 0x2e && mark !== 0x2c)) return least === 0 ? start : 0;
  const count = ctz<i32>(nonDigits(start + 1));
  if (count === 0 || count > 9 || count < least || count > most) return 0;
  let value = 0;
  for (let i = 1; i <= 9; i++) value = value * 10 + (i <= count ? byteAt(start + i) - 0x30 : 0);
  nanoseconds = value;
  return start + 1 + count;
}

function readOffset(start: i32, end: i32, style: i32, pairs: i32): i32 {
  const sign = byteAt(start);
  offset = 0;
  if (sign === 0x5a && (style & OffsetStyle.OrZ) !== 0) return start + 1;
  if (sign !== 0x2b && sign !== 0x2d) return 0;
  const hours = pairAt(start + 1);
  let minutes = 0;
  let at = start + 3;
  const isFree = (style & OffsetStyle.Free) !== 0;
  if (pairs === 2 || (isFree && at < end)) {
    const hasColon = byteAt(at) === 0x3a;
    if (!isFree && hasColon !== ((style & OffsetStyle.Colons) !== 0)) return 0;
    at += 2 + i32(hasColon);
    minutes = pairAt(at - 2);
  }
  offset = (hours * 3600 + minutes * 60) * (0x2c - sign);
  return hours > 23 || minutes > 59 || pairs > 2 ? 0 : at;
}

/** Only the short names. Their three letters in lower case are the bytes of each number, lowest first. */
function monthNamed(at: i32): i32 {
  const name = (load<i32>(at) | 0x202020) & 0xffffff;
  if (name === 0x6e616a || name === 0x626566) return name === 0x6e616a ? 1 : 2;
  if (name === 0x72616d || name === 0x727061) return name === 0x72616d ? 3 : 4;
  if (name === 0x79616d || name === 0x6e756a) return name === 0x79616d ? 5 : 6;
  if (name === 0x6c756a || name === 0x677561) return name === 0x6c756a ? 7 : 8;
  if (name === 0x706573 || name === 0x74636f) return name === 0x706573 ? 9 : 10;
  return name === 0x766f6e ? 11 : name === 0x636564 ? 12 : 0;
}

/** Runs a step other than a number or a literal, and returns the place after what it read. */
function readOther(start: i32, end: i32, step: i32): i32 {
  const read = load<i32>(step);
  const least = load<i32>(step, 8);
  const most = load<i32>(step, 12);
  if (read === Read.Spaces) {
    let at = start;
    while (at < end && at - start < most && byteAt(at) === 0x20) at++;
    return at - start < least ? 0 : at;
  }
  if (read === Read.Fraction) return readFraction(start, end, least, most);
  if (read === Read.Offset) return readOffset(start, end, load<i32>(step, 4), least);
  if (read === Read.Meridiem) {
    const letters = i32(load<u16>(start)) | 0x2020;
    halfDay = letters === 0x6d70 ? 12 : 0;
    return letters === 0x6d70 || letters === 0x6d61 ? start + 2 : 0;
  }
  store<i32>(Room.DateParts + Part.Month * 4, monthNamed(start));
  return read === Read.MonthName && u32((byteAt(start + 3) | 0x20) - 0x61) >= 26 ? start + 3 : 0;
}

function runSteps(start: i32, end: i32): bool {
  store<v128>(Room.DateParts, i8x16.splat(-1));
  store<i32>(Room.DateParts + Part.Month * 4, 1);
  store<i32>(Room.DateParts + Part.Day * 4, 1);
  store<v128>(Room.DateParts + Part.Hour * 4, i8x16.splat(0));
  nanoseconds = 0;
  offset = NO_OFFSET;
  halfDay = -1;
  let at = start;
  const stepsEnd = Room.Steps + load<i32>(Room.Program + Program.StepCount) * 16;
  for (let step: i32 = Room.Steps; step < stepsEnd; step += 16) {
    const read = load<i32>(step);
    if (read === Read.Number) {
      const first = at;
      const last = at + load<i32>(step, 12);
      let value = 0;
      for (; at < last && isDigitAt(at); at++) value = value * 10 + byteAt(at) - 0x30;
      if (at - first < load<i32>(step, 8)) return false;
      store<i32>(Room.DateParts + load<i32>(step, 4) * 4, value);
    } else if (read === Read.Literal) {
      if (byteAt(at++) !== load<i32>(step, 4)) return false;
    } else {
      at = readOther(at, end, step);
      if (at === 0) return false;
    }
  }
  return at === end;
}

/** Sets `lastDays` to the days from 1970 to the date that was read, if it exists. */
function countDays(): bool {
  const shortYear = part(Part.ShortYear);
  const year = part(Part.Year) >= 0 ? part(Part.Year) : shortYear + (shortYear >= 69 ? 1900 : 2000);
  const month = part(Part.Month);
  const day = part(Part.Day);
  const date = (1 << 30) | (year << 16) | (month << 8) | day;
  if (date === lastDate) return true;
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const length = month === 2 ? 28 + i32(isLeap) : 30 + ((month + (month >> 3)) & 1);
  if (year < 1680 || year > 2260 || month < 1 || month > 12 || day < 1 || day > length) return false;
  // Counting years from March puts the leap day last.
  const years = year - i32(month <= 2);
  const months = month <= 2 ? month + 9 : month - 3;
  lastDays = years * 365 + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day - 719469;
  lastDate = date;
  return true;
}

/** Sets `offset` to that of the stretch which holds a local time, if one is known. */
function findOffset(local: i64): bool {
  const count = load<i32>(Room.Program + Program.StretchCount);
  for (let tried = 0; tried < count; tried++) {
    if (lastStretch >= count) lastStretch = 0;
    const stretch = Room.Stretches + lastStretch * 24;
    if (local >= load<i64>(stretch) && local < load<i64>(stretch, 8)) {
      offset = load<i32>(stretch, 16);
      return true;
    }
    lastStretch++;
  }
  return false;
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
  const tenths = i32(fraction) / 100000000;
  store<u8>(out, 0x30 + tenths);
  return writeEightDigits(fraction - u32(tenths) * 100000000, out + 1);
}

function writeDate(start: i32, end: i32, out: i32): i32 {
  if (!runSteps(start, end) || !countDays()) return 0;
  let hour = part(Part.Hour) + part(Part.HourOfTwelve);
  if (part(Part.HourOfTwelve) > 12 || (halfDay >= 0 && hour > 12)) return 0;
  if (halfDay >= 0) hour = hour % 12 + halfDay;
  if (hour > 23 || part(Part.Minute) > 59 || part(Part.Second) > 59) return 0;
  const local = i64(lastDays) * 86400 + i64(hour * 3600 + part(Part.Minute) * 60 + part(Part.Second));
  return offset !== NO_OFFSET || findOffset(local) ? writeInstant(local - i64(offset), out) : 0;
}

function writeEpoch(start: i32, end: i32, out: i32, zerosTable: i32): i32 {
  const others = wideNonDigits(start);
  const length = ctz<i32>(others);
  if (length === 0 || length > 19) return 0;
  const zeros = i32(load<i8>(zerosTable + length * 10 + byteAt(start) - 0x30));
  const point = start + length;
  if (zeros < 0) return 0;
  let after = copy(start, point, out);
  if (point !== end) {
    const isFraction = byteAt(point) === 0x2e && start + ctz<i32>(others & (others - 1)) === end;
    const isAllowed = load<i32>(Room.Program + Program.EpochFractions) !== 0;
    if (!isFraction || !isAllowed || end === point + 1 || end - point - 1 > zeros) return 0;
    after = copy(point + 1, end, after);
  }
  store<v128>(after, i8x16.splat(0x30));
  return out + length + zeros;
}

export function writeTime(start: i32, end: i32, out: i32): i32 {
  const zerosTable = load<i32>(Room.Program + Program.EpochZeros);
  const after = zerosTable === 0 ? 0 : writeEpoch(start, end, out, zerosTable);
  return after !== 0 ? after : writeDate(start, end, out);
}
