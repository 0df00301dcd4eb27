/// <reference path="./intrinsics.d.ts" />
// Turns one value of each record of a run into Parquet's PLAIN encoding. The scanner has accepted the values.
// `spans` is the address of the first value's start and end, and the next record's lie `step` bytes on. `shift`
// turns a start or an end into an address. Each function returns where its output ends, or 0 if it declines.

import { byteAt, lanesOf } from "./vectors.ts";

/** Those of a whole number that a float is sure to hold, and with them the powers of ten that it holds. */
const EXACT_DIGITS = 15;

/** It declines unless each is a plain decimal whose digits and scale are exact, so that one division rounds it. */
export function parseFloats(spans: i32, step: i32, count: i32, shift: i32, output: i32): i32 {
  for (let i = 0, span = spans; i < count; i++, span += step) {
    const isNegative = byteAt(load<i32>(span) + shift) === 0x2d;
    const end = load<i32>(span, 4) + shift;
    let at = load<i32>(span) + shift + i32(isNegative);
    if (end - at > EXACT_DIGITS) return 0;
    let whole: i64 = 0;
    let scale: i64 = 0;
    for (; at < end; at++) {
      const digit = byteAt(at) - 0x30;
      if (u32(digit) > 9 && digit !== 0x2e - 0x30) return 0;
      scale = digit < 0 ? 1 : scale * 10;
      whole = digit < 0 ? whole : whole * 10 + i64(digit);
    }
    const value = f64(whole) / f64(scale === 0 ? i64(1) : scale);
    store<f64>(output + i * 8, isNegative ? -value : value);
  }
  return output + count * 8;
}

/** `suffix` is the length of the letter after the digits. It declines a value with no digits, as a time can be. */
export function parseIntegers(spans: i32, step: i32, count: i32, shift: i32, output: i32, suffix: i32): i32 {
  for (let i = 0, span = spans; i < count; i++, span += step) {
    const end = load<i32>(span, 4) + shift - suffix;
    let at = load<i32>(span) + shift;
    if (at >= end) return 0;
    const isNegative = byteAt(at) === 0x2d;
    let value: u64 = 0;
    for (at += i32(isNegative); at + 8 <= end; at += 8) {
      // The multiplications join eight digits into pairs, fours and then one number.
      const pairs = ((load<u64>(at) & 0x0f0f0f0f0f0f0f0f) * 2561) >> 8;
      const fours = ((pairs & 0x00ff00ff00ff00ff) * 6553601) >> 16;
      value = value * 100000000 + (((fours & 0x0000ffff0000ffff) * 42949672960001) >> 32);
    }
    for (; at < end; at++) value = value * 10 + u64(byteAt(at) - 0x30);
    store<u64>(output + i * 8, isNegative ? -value : value);
  }
  return output + count * 8;
}

/** `quote` is 1 for strings. The 256 bytes at `unescapes` say what each byte stands for after a backslash, or 0. */
export function copyTexts(
  spans: i32,
  step: i32,
  count: i32,
  shift: i32,
  output: i32,
  quote: i32,
  unescapes: i32,
): i32 {
  let out = output;
  for (let i = 0, span = spans; i < count; i++, span += step) {
    const end = load<i32>(span, 4) + shift - quote;
    const text = out += 4;
    for (let at = load<i32>(span) + shift + quote; at < end;) {
      const bytes = load<v128>(at);
      store<v128>(out, bytes);
      const plain = ctz<i32>(i8x16.bitmask(lanesOf(bytes, 0x5c)) | (1 << (end - at < 16 ? end - at : 16)));
      at += plain;
      out += plain;
      if (plain === 16 || at === end) continue;
      const meaning = at + 1 < end ? byteAt(unescapes + byteAt(at + 1)) : 0;
      store<u8>(out++, meaning === 0 ? 0x5c : meaning);
      at += meaning === 0 ? 1 : 2;
    }
    store<i32>(text - 4, out - text);
  }
  return out;
}
