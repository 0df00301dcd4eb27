// Reads the numbers that the scanner has accepted, with no string or BigInt for the usual ones.

import { Byte, toText } from "../codec/bytes.ts";

/** The powers of ten that a float holds exactly. */
export const POWERS_OF_TEN: Float64Array = Float64Array.from(
  { length: 23 },
  (_, exponent) => Number(`1e${exponent}`),
);

/** Up to this many digits, a float holds a whole number exactly. */
const EXACT_DIGITS = 15;

/** So many more are kept in a second float. */
const EXTRA_DIGITS = 5;

/** Dekker's constant, which cuts a float into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

/** Far more than the relative error of a correction, and far less than would often cross a rounding boundary. */
const DOUBT = 2 ** -30;

/** What the float product of `a` and `b` lacks of the exact one. */
function productError(a: number, b: number, product: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  return (aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh) + (a - aHigh) * (b - bHigh);
}

/** (`first` × `shift` + `extra`) / `divisor` in twice a float's precision; NaN if its rounding is in doubt. */
function wideQuotient(first: number, shift: number, extra: number, divisor: number): number {
  const high = first * shift;
  const low = productError(first, shift, high) + extra;
  const quotient = high / divisor;
  const product = quotient * divisor;
  const correction = (high - product - productError(quotient, divisor, product) + low) / divisor;
  const result = quotient + correction * (1 + DOUBT);
  return result === quotient + correction * (1 - DOUBT) ? result : NaN;
}

/** The float that is nearest to a decimal number. */
export function parseFloatBytes(bytes: Uint8Array, start: number, end: number): number {
  const isNegative = bytes[start] === Byte.Minus;
  let first = 0;
  let extra = 0;
  let digits = 0;
  let point = end - 1;
  let at = isNegative ? start + 1 : start;
  for (; at < end; at++) {
    const digit = bytes[at]! - Byte.Zero;
    if (digit === Byte.Dot - Byte.Zero) point = at;
    else if (digit < 0 || digit > 9) break;
    else if (++digits <= EXACT_DIGITS) first = first * 10 + digit;
    else extra = extra * 10 + digit;
  }
  if (at === end && digits <= EXACT_DIGITS + EXTRA_DIGITS) {
    const divisor = POWERS_OF_TEN[end - 1 - point]!;
    const value = digits <= EXACT_DIGITS
      ? first / divisor
      : wideQuotient(first, POWERS_OF_TEN[digits - EXACT_DIGITS]!, extra, divisor);
    if (!Number.isNaN(value)) return isNegative ? -value : value;
  }
  return Number(toText(bytes, start, end));
}

/** Stores `billions` × 10^9 + `rest` as 64 bits, little-endian. The float's error is lost in the rounding. */
export function storeInt64(target: DataView, at: number, billions: number, rest: number): void {
  const low = (Math.imul(billions, 1e9) + rest) >>> 0;
  target.setUint32(at, low, true);
  target.setInt32(at + 4, Math.round((billions * 1e9 + rest - low) / 2 ** 32), true);
}

/** Stores a signed or an unsigned integer, which comes without its suffix, as 64 bits. */
export function parseInt64Bytes(
  bytes: Uint8Array,
  start: number,
  end: number,
  target: DataView,
  to: number,
): void {
  const isNegative = bytes[start] === Byte.Minus;
  let at = isNegative ? start + 1 : start;
  let billions = 0;
  let rest = 0;
  for (; at < end - 9; at++) billions = billions * 10 + (bytes[at]! - Byte.Zero);
  for (; at < end; at++) rest = rest * 10 + (bytes[at]! - Byte.Zero) | 0;
  if (isNegative) storeInt64(target, to, -billions, -rest);
  else storeInt64(target, to, billions, rest);
}
