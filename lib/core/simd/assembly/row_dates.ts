/// <reference path="./intrinsics.d.ts" />
// Reads dates by the steps that the row converter has used before.
//
// Running the steps over a date leaves a stencil: where its digits stand, and what all else in it means. A
// date that differs only in those digits is then read by shuffling them into place, with no step run.

import { NameForm, OffsetStyle, Part, Read } from "../../time/grammar.ts";
import { Program, Room, Stencil } from "../row_layout.ts";
import { byteAt, nonDigits, wideNonDigits } from "./vectors.ts";

export const NO_OFFSET: i32 = 1 << 30;

/** What `readDate` has found: the seconds as if the clock showed UTC, their fraction, and any offset. */
export let local: i64 = 0;
export let nanoseconds: i32 = 0;
export let writtenOffset: i32 = 0;

/** The rest of the stencil. `halfDay` is -1 with no AM or PM, or else the hours that it adds. */
let digitBits: i32 = 0;
let partBits: i32 = 0;
let halfDay: i32 = 0;
let hasFraction: bool = false;
let isOutOfReach: bool = false;

let lastDate: i64 = 0;
let lastDays: i32 = 0;

function pairAt(at: i32): i32 {
  return (nonDigits(at) & 3) === 0 ? byteAt(at) * 10 + byteAt(at + 1) - 0x210 : 99;
}

/** Notes that `count` digits, from the `first` byte of the date on, go to these places of a shuffle. */
function mark(places: i32, first: i32, count: i32): void {
  for (let i = 0; i < count; i++) store<u8>(places + i, first + i);
  digitBits |= ((1 << count) - 1) << first;
  if (first + count > 32) isOutOfReach = true;
}

/** The shuffled digits are those of 2006-01-02 15:04:05, in that order. This is where a part's digits end. */
function endOfPart(part: i32): i32 {
  if (part <= Part.ShortYear) return 4;
  return part <= Part.Day ? part * 2 + 2 : part <= Part.HourOfTwelve ? 10 : part * 2 - 2;
}

function readNumber(start: i32, at: i32, step: i32): i32 {
  const part = load<i32>(step, 4);
  const found = ctz<i32>(nonDigits(at) | (1 << load<i32>(step, 12)));
  if (found < load<i32>(step, 8) || (partBits & (1 << part)) !== 0) return 0;
  partBits |= 1 << part;
  mark(Room.Stencil + Stencil.Places + endOfPart(part) - found, at - start, found);
  store<u8>(Room.Stencil + Stencil.Fixed + endOfPart(part) - 1, 0);
  return at + found;
}

function readFraction(start: i32, at: i32, end: i32, least: i32, most: i32): i32 {
  if (at >= end || (byteAt(at) !== 0x2e && byteAt(at) !== 0x2c)) return least === 0 ? at : 0;
  const count = ctz<i32>(nonDigits(at + 1));
  if (count === 0 || count > 9 || count < least || count > most || hasFraction) return 0;
  mark(Room.Stencil + Stencil.FractionPlaces + 1, at + 1 - start, count);
  hasFraction = true;
  return at + 1 + count;
}

function readOffset(start: i32, end: i32, style: i32, pairs: i32): i32 {
  const sign = byteAt(start);
  writtenOffset = 0;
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
  writtenOffset = (hours * 3600 + minutes * 60) * (0x2c - sign);
  return hours > 23 || minutes > 59 || pairs > 2 ? 0 : at;
}

function lettersAt(at: i32): i32 {
  let count = 0;
  while (count < 15 && u32((byteAt(at + count) | 0x20) - 0x61) < 26) count++;
  return count;
}

/** Which of the names from `first` to `last` a word is, whole or by its first three letters. Otherwise -1. */
function findName(at: i32, length: i32, form: i32, first: i32, last: i32): i32 {
  const word = v128.or(load<v128>(at), i8x16.splat(0x20));
  for (let index = first; index <= last && length >= 3; index++) {
    const name = Room.Names + index * 16;
    if (ctz<i32>(~i8x16.bitmask(i8x16.eq(word, load<v128>(name)))) < length) continue;
    const isWhole = byteAt(name + length) === 0;
    return (isWhole && form !== NameForm.Short) || (length === 3 && form !== NameForm.Long) ? index : -1;
  }
  return -1;
}

function readName(at: i32, isMonth: bool, form: i32): i32 {
  const length = lettersAt(at);
  const index = findName(at, length, form, isMonth ? 0 : 12, isMonth ? 11 : 18);
  if (index < 0 || (isMonth && (partBits & (1 << Part.Month)) !== 0)) return 0;
  if (isMonth) {
    partBits |= 1 << Part.Month;
    store<u8>(Room.Stencil + Stencil.Fixed + endOfPart(Part.Month) - 1, index + 1);
  }
  return at + length;
}

/** Only a final UTC or GMT. An offset in digits comes before it, as in `+0000 UTC`. */
function readAbbreviation(at: i32, end: i32): i32 {
  const word = load<i32>(at) & 0xffffff;
  if (at + 3 !== end || (word !== 0x435455 && word !== 0x544d47)) return 0;
  if (writtenOffset === NO_OFFSET) writtenOffset = 0;
  return end;
}

/** Returns the place after what a step reads at `at`, or 0. */
function runStep(start: i32, at: i32, end: i32, step: i32): i32 {
  const read = load<i32>(step);
  const value = load<i32>(step, 4);
  const least = load<i32>(step, 8);
  const most = load<i32>(step, 12);
  if (read === Read.Number) return readNumber(start, at, step);
  if (read === Read.Literal) return byteAt(at) === value ? at + 1 : 0;
  if (read === Read.Fraction) return readFraction(start, at, end, least, most);
  if (read === Read.Offset) return readOffset(at, end, value, least);
  if (read === Read.MonthName || read === Read.Weekday) return readName(at, read === Read.MonthName, value);
  if (read === Read.ZoneAbbreviation) return readAbbreviation(at, end);
  if (read === Read.ClockDigits) return ctz<i32>(nonDigits(at)) >= least ? at : 0;
  if (read === Read.Meridiem) {
    const letters = i32(load<u16>(at)) | 0x2020;
    halfDay = letters === 0x6d70 ? 12 : 0;
    return letters === 0x6d70 || letters === 0x6d61 ? at + 2 : 0;
  }
  let spaces = 0;
  while (at + spaces < end && spaces < most && byteAt(at + spaces) === 0x20) spaces++;
  return spaces < least ? 0 : at + spaces;
}

function cutStencil(start: i32, end: i32): bool {
  store<i32>(Room.Program + Program.StencilLength, 0);
  store<v128>(Room.Stencil + Stencil.Places, i8x16.splat(-1));
  store<v128>(Room.Stencil + Stencil.FractionPlaces, i8x16.splat(-1));
  // With no month or day, it is the first.
  store<v128>(Room.Stencil + Stencil.Fixed, i8x16.splat(0));
  store<i32>(Room.Stencil + Stencil.Fixed + 4, 0x01000100);
  digitBits = partBits = 0;
  hasFraction = isOutOfReach = false;
  writtenOffset = NO_OFFSET;
  halfDay = -1;
  lastDate = -1;
  let at = start;
  const stepsEnd = Room.Steps + load<i32>(Room.Program + Program.StepCount) * 16;
  for (let step: i32 = Room.Steps; step < stepsEnd && at !== 0; step += 16) {
    at = runStep(start, at, end, step);
  }
  const hasBothYears = (partBits & (partBits >> 1) & (1 << Part.Year)) !== 0;
  const hasBothHours = (partBits & (partBits >> 1) & (1 << Part.Hour)) !== 0;
  if (at !== end || isOutOfReach || hasBothYears || hasBothHours) return false;
  for (let done = 0; done < 48; done += 16) {
    store<v128>(Room.Stencil + Stencil.Text + done, load<v128>(start + done));
  }
  store<i32>(Room.Program + Program.StencilLength, end - start);
  return true;
}

function sameBits(start: i32, offset: i32): i32 {
  return i8x16.bitmask(
    i8x16.eq(load<v128>(start + offset), load<v128>(Room.Stencil + Stencil.Text + offset)),
  );
}

function fitsStencil(start: i32, length: i32): bool {
  if (length !== load<i32>(Room.Program + Program.StencilLength)) return false;
  const fitting = sameBits(start, 0) | (sameBits(start, 16) << 16) | (digitBits & ~wideNonDigits(start));
  return length <= 32
    ? ctz<i32>(~fitting) >= length
    : fitting === -1 && ctz<i32>(~sameBits(start, 32)) >= length - 32;
}

/** The values of the digits that `places` picks from the 32 bytes at `start`. A place past them gives 0. */
function pick(start: i32, places: v128): v128 {
  const zeros = i8x16.splat(0x30);
  const low = i8x16.swizzle(v128.xor(load<v128>(start), zeros), places);
  return v128.or(
    low,
    i8x16.swizzle(v128.xor(load<v128>(start, 16), zeros), i8x16.add(places, i8x16.splat(-16))),
  );
}

/** Stores each two digits as their number, for `pair` to read. */
function storePairs(digits: v128, place: i32): void {
  const tens = i16x8.mul(v128.and(digits, i16x8.splat(0xff)), i16x8.splat(10));
  store<v128>(Room.Stencil + place, i16x8.add(tens, i16x8.shr_u(digits, 8)));
}

function pair(index: i32): i32 {
  return i32(load<u16>(Room.Stencil + Stencil.Pairs + index * 2));
}

/** Sets `lastDays` to the days from 1970 to the date in the pairs, if it exists. */
function countDays(): bool {
  const date = load<i64>(Room.Stencil + Stencil.Pairs);
  if (date === lastDate) return true;
  const century = (partBits & (1 << Part.Year)) !== 0 ? pair(0) : pair(1) >= 69 ? 19 : 20;
  const year = century * 100 + pair(1);
  const month = pair(2);
  const day = pair(3);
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

/** The half of `readDate` that needs vectors. The pairs of the fraction follow the eight of the date. */
export function pickPairs(start: i32, end: i32): bool {
  if (end - start > 48 || (!fitsStencil(start, end - start) && !cutStencil(start, end))) return false;
  const digits = pick(start, load<v128>(Room.Stencil + Stencil.Places));
  storePairs(v128.or(digits, load<v128>(Room.Stencil + Stencil.Fixed)), Stencil.Pairs);
  if (hasFraction) {
    storePairs(pick(start, load<v128>(Room.Stencil + Stencil.FractionPlaces)), Stencil.Pairs + 16);
  }
  return true;
}

export function readDate(start: i32, end: i32): bool {
  if (!pickPairs(start, end)) return false;
  let hour = pair(4);
  if (hour > 12 && (halfDay >= 0 || (partBits & (1 << Part.HourOfTwelve)) !== 0)) return false;
  if (halfDay >= 0) hour = (hour === 12 ? 0 : hour) + halfDay;
  if (hour > 23 || pair(5) > 59 || pair(6) > 59 || !countDays()) return false;
  local = i64(lastDays) * 86400 + i64(hour * 3600 + pair(5) * 60 + pair(6));
  nanoseconds = 0;
  if (!hasFraction) return true;
  nanoseconds = (((pair(8) * 100 + pair(9)) * 100 + pair(10)) * 100 + pair(11)) * 100 + pair(12);
  return true;
}
