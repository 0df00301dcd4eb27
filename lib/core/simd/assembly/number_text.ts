/// <reference path="./wide_intrinsics.d.ts" />
// Prints 64-bit numbers. Each function writes at `out`, may touch `NumberText.Room` bytes there, and returns
// the end of its text. `loadPowersOfTen` of ../number_printer.ts must have filled the memory's table.

import { NumberArea, Power } from "../number_layout.ts";
import { byteAt, lanesOf } from "./vectors.ts";

/** A byte from 0 to 9 for each of eight digits. The multiplications divide all lanes by 10,000, 100 and 10. */
function eightDigits(value: u64): u64 {
  const upper = (value * 109951163) >> 40;
  const fours = upper | ((value - upper * 10000) << 32);
  const hundreds = ((fours * 10486) >> 20) & 0x7f0000007f;
  const pairs = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((pairs * 103) >> 10) & 0x000f000f000f000f;
  return tens | ((pairs - tens * 10) << 8);
}

function writeEight(value: u64, out: i32): i32 {
  store<u64>(out, eightDigits(value) | 0x3030303030303030);
  return out + 8;
}

function writeUpToEight(value: u64, out: i32): i32 {
  const digits = eightDigits(value);
  const zeroBits = ctz<u64>(digits | (u64(1) << 56)) & 56;
  store<u64>(out, (digits | 0x3030303030303030) >> zeroBits);
  return out + 8 - i32(zeroBits >> 3);
}

export function printUnsigned(value: u64, out: i32): i32 {
  if (value < 100000000) return writeUpToEight(value, out);
  const upper = value / 100000000;
  const lower = value - upper * 100000000;
  if (upper < 100000000) return writeEight(lower, writeUpToEight(upper, out));
  const top = upper / 100000000;
  return writeEight(lower, writeEight(upper - top * 100000000, writeUpToEight(top, out)));
}

export function printSigned(value: i64, out: i32): i32 {
  store<u8>(out, 0x2d);
  return printUnsigned(u64(value < 0 ? -value : value), out + i32(value < 0));
}

/** The high 64 bits of a product. */
function multiplyHigh(a: u64, b: u64): u64 {
  const cross = (a >> 32) * (b & 0xffffffff) + (((a & 0xffffffff) * (b & 0xffffffff)) >> 32);
  const middle = (a & 0xffffffff) * (b >> 32) + (cross & 0xffffffff);
  return (a >> 32) * (b >> 32) + (cross >> 32) + (middle >> 32);
}

/** The top 64 bits of a 128-bit power times a factor, made odd if any bits were lost. */
function scaleToOdd(high: u64, low: u64, factor: u64): u64 {
  const carried = multiplyHigh(low, factor);
  const middle = high * factor + carried;
  return (multiplyHigh(high, factor) + u64(i32(middle < carried))) | u64(i32(middle > 1));
}

/** The power of ten that goes with the last result of `shortestDigits`. */
let decimalExponent: i32 = 0;

/**
 * The fewest digits that read back as `significand` × 2^`exponent`, by Giulietti's Schubfach method. It
 * scales the float and the two ends of its rounding interval, in quarters, so that the interval holds at
 * least one whole number and at most one multiple of ten.
 */
function shortestDigits(significand: u64, exponent: i32, hasNarrowFloor: bool): u64 {
  // In fixed point, the constants are log10(2), log10(4/3) and log2(10).
  const scale = (exponent * 1262611 - (hasNarrowFloor ? 524031 : 0)) >> 22;
  const shift = u64(exponent + ((-scale * 1741647) >> 19) + 1);
  const power = NumberArea.Powers + (-scale - Power.Least) * Power.Size;
  const low = load<u64>(power);
  const high = load<u64>(power, 8);
  const quarters = significand << 2;
  const isOdd = significand & 1;
  const floor = scaleToOdd(high, low, (quarters - 2 + u64(i32(hasNarrowFloor))) << shift) + isOdd;
  const exact = scaleToOdd(high, low, quarters << shift);
  const ceiling = scaleToOdd(high, low, (quarters + 2) << shift) - isOdd;
  const digits = exact >> 2;
  decimalExponent = scale;
  const tens = digits / 10 * 10;
  const tenAboveFits = tens * 4 + 40 <= ceiling;
  if (digits >= 10 && (floor <= tens * 4) !== tenAboveFits) return tens + u64(i32(tenAboveFits)) * 10;
  const aboveFits = digits * 4 + 4 <= ceiling;
  if ((floor <= digits * 4) !== aboveFits) return digits + u64(i32(aboveFits));
  return digits + u64(i32(exact + (digits & 1) > digits * 4 + 2));
}

function copyDigits(from: i32, out: i32): void {
  store<v128>(out, load<v128>(from));
  store<u64>(out, load<u64>(from, 16), 16);
}

/** Lays out digits × 10^`exponent` as JavaScript does: plainly from 1e-6 to below 1e21. */
function writeDecimal(digits: u64, exponent: i32, out: i32): i32 {
  const end = printUnsigned(digits, NumberArea.Digits);
  const point = end - NumberArea.Digits + exponent;
  const nonZeros = ~i8x16.bitmask(lanesOf(load<v128>(end - 16), 0x30)) << 16;
  const count = end - NumberArea.Digits - clz<i32>(nonZeros | 0x8000);
  if (point > 0 && point <= 21) {
    copyDigits(NumberArea.Digits, out);
    if (count <= point) {
      memory.fill(out + count, 0x30, point - count);
      return out + point;
    }
    store<u8>(out + point, 0x2e);
    copyDigits(NumberArea.Digits + point, out + point + 1);
    return out + count + 1;
  }
  if (point <= 0 && point > -6) {
    store<u64>(out, 0x3030303030302e30);
    copyDigits(NumberArea.Digits, out + 2 - point);
    return out + 2 - point + count;
  }
  store<u16>(out, byteAt(NumberArea.Digits) | 0x2e00);
  copyDigits(NumberArea.Digits + 1, out + 2);
  const mark = out + count + i32(count > 1);
  store<u16>(mark, point > 0 ? 0x2b65 : 0x2d65);
  return writeUpToEight(u64(point > 0 ? point - 1 : 1 - point), mark + 2);
}

export function isFiniteFloat(bits: u64): bool {
  return ((bits >> 52) & 0x7ff) !== 0x7ff;
}

/** Prints a finite float, given as its bits, as `formatFloat` does. */
export function printFloat(bits: u64, start: i32): i32 {
  store<u16>(start, 0x302d);
  const out = start + i32(bits >> 63);
  const biased = i32(bits >> 52) & 0x7ff;
  const fraction = bits & 0xfffffffffffff;
  if (bits << 1 === 0) {
    store<u8>(out, 0x30);
    return out + 1;
  }
  const significand = biased === 0 ? fraction : fraction | (u64(1) << 52);
  const exponent = (biased === 0 ? 1 : biased) - 1075;
  if (exponent <= 0 && i32(ctz<u64>(significand)) >= -exponent) {
    return printUnsigned(significand >> u64(-exponent), out);
  }
  const digits = shortestDigits(significand, exponent, fraction === 0 && biased > 1);
  return writeDecimal(digits, decimalExponent, out);
}
