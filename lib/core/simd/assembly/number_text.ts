/// <reference path="./wide_intrinsics.d.ts" />
// Prints 64-bit numbers. Each function writes at `out`, may touch `NumberText.Room` bytes there, and returns
// the end of its text. `loadNumberTables` of ../number_printer.ts must have filled the memory's tables.

import { NumberArea, Power } from "../number_layout.ts";

const ZEROS: u64 = 0x3030303030303030;

/** The text of a number below 10^8, with its leading zeros. The multiplication divides by 10,000. */
function eightDigits(value: u64): u64 {
  const upper = i32((value * 109951163) >> 40);
  return u64(load<u32>(upper << 2, NumberArea.Digits)) |
    (u64(load<u32>((i32(value) - upper * 10000) << 2, NumberArea.Digits)) << 32);
}

function writeEight(value: u64, out: i32): i32 {
  store<u64>(out, eightDigits(value));
  return out + 8;
}

function writeUpToEight(value: u64, out: i32): i32 {
  const digits = eightDigits(value);
  const zeroBits = ctz<u64>(digits ^ (ZEROS >> 8)) & 56;
  store<u64>(out, digits >> zeroBits);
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

/** The greatest power of ten that is no more than the gap between floats. The constants are log10(2) and log10(4/3). */
function scaleOf(exponent: i32, hasNarrowFloor: bool): i32 {
  return (exponent * 1262611 - i32(hasNarrowFloor) * 524031) >> 22;
}

/** From 1 to 4: what lines a significand up with the scaled power. The constant is log2(10). */
function shiftOf(exponent: i32, scale: i32): u64 {
  return u64(exponent + ((-scale * 1741647) >> 19) + 1);
}

function powerAt(scale: i32): i32 {
  return NumberArea.Powers + (-scale - Power.Least) * Power.Size;
}

/**
 * The fewest digits that, times 10^`scale`, read back as `significand` × 2^`exponent`, by Giulietti's Schubfach
 * method. It scales the float and the two ends of its rounding interval, in quarters, so that the interval
 * holds at least one whole number and at most one multiple of ten.
 */
function shortestDigits(significand: u64, exponent: i32, scale: i32, hasNarrowFloor: bool): u64 {
  const shift = shiftOf(exponent, scale);
  const low = load<u64>(powerAt(scale));
  const high = load<u64>(powerAt(scale), 8);
  const quarters = significand << 2;
  const isOdd = significand & 1;
  const floor = scaleToOdd(high, low, (quarters - 2 + u64(i32(hasNarrowFloor))) << shift) + isOdd;
  const exact = scaleToOdd(high, low, quarters << shift);
  const ceiling = scaleToOdd(high, low, (quarters + 2) << shift) - isOdd;
  const digits = exact >> 2;
  const tens = digits / 10 * 10;
  const tenAboveFits = tens * 4 + 40 <= ceiling;
  if (digits >= 10 && (floor <= tens * 4) !== tenAboveFits) return tens + u64(i32(tenAboveFits)) * 10;
  const aboveFits = digits * 4 + 4 <= ceiling;
  if ((floor <= digits * 4) !== aboveFits) return digits + u64(i32(aboveFits));
  return digits + u64(i32(exact + (digits & 1) > digits * 4 + 2));
}

/** Whether two numbers with 60 bits after the point are within 2^-24 of each other. */
function isNear(a: u64, b: u64): i32 {
  return i32(a - b + (u64(1) << 36) < u64(1) << 37);
}

/**
 * The same with a quarter of the multiplications, for a float whose interval reaches equally far each way. Only
 * the float is scaled, to within 2^-30. Where so small an error could change the choice, the result is 0.
 */
function quickDigits(significand: u64, exponent: i32, scale: i32): u64 {
  const shift = shiftOf(exponent, scale);
  const factor = significand << shift;
  const high = load<u64>(powerAt(scale), 8);
  const carried = u64(load<u32>(powerAt(scale), 4)) * (factor >> 32);
  const fraction = high * factor + carried;
  const whole = multiplyHigh(high, factor) + u64(i32(fraction < carried));
  const last = whole % 10;
  const aboveTens = (last << 60) | (fraction >> 4);
  const reach = high >> (5 - shift);
  const ten = u64(10) << 60;
  if (isNear(aboveTens, reach) | isNear(aboveTens + reach, ten) | isNear(fraction >> 4, u64(1) << 59)) {
    return 0;
  }
  // Which of the three it is cannot be foreseen, so they are mixed by arithmetic and not chosen by branches.
  const goesUp = u64(i32(aboveTens + reach > ten));
  const keepsLast = u64(i32(aboveTens > reach)) & ~goesUp;
  return whole - last + goesUp * 10 + ((last + (fraction >> 63)) & (0 - keepsLast));
}

/** Writes 17 digits, and returns how many they are without the zeros at their end. */
function writeSeventeen(head: u64, rest: u64, out: i32): i32 {
  // The multiplication divides by 10.
  const middle = (rest * 0xcccccccd) >> 35;
  const last = i32(rest - middle * 10);
  const text = eightDigits(middle);
  store<u64>(out, head);
  store<u64>(out, text, 8);
  store<u8>(out, 0x30 + last, 16);
  if (middle === 0 && last === 0) return 8 - i32(clz<u64>(head ^ ZEROS) >> 3);
  return 17 - ((1 + i32(clz<u64>(text ^ ZEROS) >> 3)) & -i32(last === 0));
}

/** Lays out digits × 10^`scale` as JavaScript does: plainly from 1e-6 to below 1e21. */
function writeDecimal(shortest: u64, scale: i32, out: i32): i32 {
  // There are 16 or 17 digits, unless the float is subnormal.
  const isShort = i32(shortest < 10000000000000000);
  let digits = shortest * u64(1 + 9 * isShort);
  let point = 17 + scale - isShort;
  for (; digits < 10000000000000000; point--) digits *= 10;
  const upper = digits / 1000000000;
  const head = eightDigits(upper);
  const isFraction = point <= 0 && point > -6;
  store<u64>(out, 0x3030303030302e30);
  const count = writeSeventeen(head, digits - upper * 1000000000, out + (isFraction ? 2 - point : 1));
  if (isFraction) return out + 2 - point + count;
  if (point < 0 || point > 21) {
    store<u16>(out, (i32(head) & 0xff) | 0x2e00);
    const mark = out + count + i32(count > 1);
    store<u16>(mark, point > 0 ? 0x2b65 : 0x2d65);
    return writeUpToEight(u64(point > 0 ? point - 1 : 1 - point), mark + 2);
  }
  // The digits stand one place to the right, and those before the point move back.
  if (point < 8) {
    const before = (u64(1) << u64(point * 8)) - 1;
    store<u64>(out, (head & before) | ((head & ~before) << 8));
  } else {
    store<u64>(out, ZEROS, 18);
    memory.copy(out, out + 1, point);
  }
  store<u8>(out + point, 0x2e);
  return out + (count > point ? count + 1 : point);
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
  const hasNarrowFloor = fraction === 0 && biased > 1;
  const scale = scaleOf(exponent, hasNarrowFloor);
  let digits = fraction === 0 || biased === 0 ? 0 : quickDigits(significand, exponent, scale);
  if (digits === 0) digits = shortestDigits(significand, exponent, scale, hasNarrowFloor);
  return writeDecimal(digits, scale, out);
}
