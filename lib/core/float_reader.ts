// Reads a float from bytes with no string, rounded exactly as `Number` would.

import { Byte, toText } from "../codec/bytes.ts";

/** Every whole number of this many digits is a float, and so is every power of ten up to 1e22. */
const EXACT_DIGITS = 15;
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** Splits a float into two halves whose products are exact (Dekker). */
const SPLITTER = 2 ** 27 + 1;

/** Far more than the relative error of a correction, and far less than would matter to most. */
const MARGIN = 2 ** -30;

/** What the rounded `product` of `a` and `b` lacks. */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** `(head * scale + tail) / divisor`, worked out in twice the precision. NaN if it is too near a tie to call. */
function longQuotient(head: number, scale: number, tail: number, divisor: number): number {
  const upper = head * scale;
  const lower = productError(head, scale, upper) + tail;
  const quotient = upper / divisor;
  const back = quotient * divisor;
  const correction = (upper - back - productError(quotient, divisor, back) + lower) / divisor;
  const doubt = (Math.abs(correction) + quotient * Number.EPSILON) * MARGIN;
  const result = quotient + (correction + doubt);
  return result === quotient + (correction - doubt) ? result : NaN;
}

/** Takes a number that the scanner has accepted. */
export function readFloat(bytes: Uint8Array, start: number, end: number): number {
  const isNegative = bytes[start] === Byte.Minus;
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let point = end - 1;
  let at = isNegative ? start + 1 : start;
  for (const fullHead = POWERS[EXACT_DIGITS - 1]!; at < end; at++) {
    const digit = bytes[at]! - Byte.Zero;
    if (digit === Byte.Dot - Byte.Zero) point = at;
    else if (digit > 9) break;
    else if (head < fullHead) head = head * 10 + digit;
    else {
      tail = tail * 10 + digit;
      tailDigits++;
    }
  }
  const decimals = end - 1 - point;
  if (at === end && decimals < POWERS.length && tailDigits < EXACT_DIGITS) {
    const divisor = POWERS[decimals]!;
    const value = tailDigits === 0 ? head / divisor : longQuotient(head, POWERS[tailDigits]!, tail, divisor);
    if (value >= 0) return isNegative ? -value : value;
  }
  return Number(toText(bytes, start, end));
}
