/// <reference path="./wide_intrinsics.d.ts" />
// Prints times as `Rfc3339Writer` does, with the digit table of number_text.ts.

import { NumberArea } from "../number_layout.ts";

/** From the start of the year 1 to 1970, and to the year 10000, which has no four digits. */
const SECONDS_TO_1970: i64 = 62135596800;
const SECONDS_TO_10000: i64 = 315537897600;

/** The last day that was printed, and its text: `2024-02-` and `29T`. */
let lastDay: i32 = -1;
let monthText: u64 = 0;
let dayText: u32 = 0;

function fourDigits(value: u32): u32 {
  return load<u32>(i32(value) << 2, NumberArea.Digits);
}

function twoDigits(value: u32): u64 {
  return u64(fourDigits(value) >> 16);
}

/** It counts years from March, so that a leap day comes last, in cycles of 400 years. Day 0 is 0001-01-01. */
function turnToDay(day: i32): void {
  const quarterDays = u32(day + 306) * 4 + 3;
  const ofCentury = (quarterDays % 146097) | 3;
  const ofYear = (ofCentury % 1461) >> 2;
  const month = (ofYear * 5 + 2) / 153;
  const year = quarterDays / 146097 * 100 + ofCentury / 1461 + u32(i32(month >= 10));
  lastDay = day;
  monthText = u64(fourDigits(year)) | (twoDigits((month + 2) % 12 + 1) << 40) | (u64(0x2d00002d) << 32);
  dayText = u32(twoDigits(ofYear - (month * 153 + 2) / 5 + 1)) | 0x540000;
}

/** Writes `.25`, with no zeros at its end. */
function writeFraction(nanoseconds: u32, start: i32): i32 {
  store<u16>(start, 0x302e + ((nanoseconds / 100000000) << 8));
  store<u32>(start, fourDigits(nanoseconds / 10000 % 10000), 2);
  store<u32>(start, fourDigits(nanoseconds % 10000), 6);
  let out = start + 10;
  while (load<u8>(out - 1) === 0x30) out--;
  return out;
}

/** Prints ticks since 1970 with no zone, and returns the end of the text, or 0 outside the years 1 to 9999. */
export function printTime(ticks: i64, perSecond: i32, out: i32): i32 {
  const near = ticks / i64(perSecond);
  const rest = i32(ticks - near * i64(perSecond));
  const seconds = near - i64(i32(rest < 0)) + SECONDS_TO_1970;
  if (u64(seconds) >= u64(SECONDS_TO_10000)) return 0;
  // A day is 2^7 times 675 seconds, which brings the division within 32 bits.
  const day = i32(u32(seconds >> 7) / 675);
  if (day !== lastDay) turnToDay(day);
  const clock = u32(seconds - i64(day) * 86400);
  const clockText = twoDigits(clock / 3600) | (twoDigits(clock / 60 % 60) << 24) |
    (twoDigits(clock % 60) << 48);
  store<u64>(out, monthText);
  store<u32>(out, dayText, 8);
  store<u64>(out, clockText | (u64(0x3a00003a) << 16), 11);
  if (rest === 0) return out + 19;
  return writeFraction(u32((rest < 0 ? rest + perSecond : rest) * (1000000000 / perSecond)), out + 19);
}
