import { Byte, isDigit, spells, toText } from "./bytes.ts";
import { FloatDigits, Kind } from "./grammar.ts";

/** Why a token is no value. Both lie outside {@link Kind}. */
export const enum BadValue {
  Malformed = -1,
  OutOfRange = -2,
}

const BOOLEANS = ["t", "f", "true", "false", "T", "F", "True", "False", "TRUE", "FALSE"];

export function skipDigits(bytes: Uint8Array, start: number, end: number): number {
  let i = start;
  while (i < end && isDigit(bytes[i]!)) i++;
  return i;
}

/** Whether a run of digits stands for a greater number than `limit` does. */
export function exceeds(bytes: Uint8Array, start: number, end: number, limit: string): boolean {
  let first = start;
  while (end - first > limit.length && bytes[first] === Byte.Zero) first++;
  if (end - first !== limit.length) return end - first > limit.length;
  for (let i = 0; i < limit.length; i++) {
    const difference = bytes[first + i]! - limit.charCodeAt(i);
    if (difference !== 0) return difference > 0;
  }
  return false;
}

/** Classifies an unquoted field value, which must fill the span. */
export function classifyValue(bytes: Uint8Array, start: number, end: number): Kind | BadValue {
  const negative = bytes[start] === Byte.Minus;
  const first = negative ? start + 1 : start;
  const wholeEnd = skipDigits(bytes, first, end);
  if (wholeEnd > first && wholeEnd === end - 1) {
    if (bytes[wholeEnd] === Byte.LowerI) {
      const limit = negative ? "9223372036854775808" : "9223372036854775807";
      return exceeds(bytes, first, wholeEnd, limit) ? BadValue.OutOfRange : Kind.Integer;
    }
    if (bytes[wholeEnd] === Byte.LowerU && !negative) {
      return exceeds(bytes, first, wholeEnd, "18446744073709551615") ? BadValue.OutOfRange : Kind.Unsigned;
    }
  }
  const hasPoint = wholeEnd < end && bytes[wholeEnd] === Byte.Dot;
  const mantissaEnd = hasPoint ? skipDigits(bytes, wholeEnd + 1, end) : wholeEnd;
  if (mantissaEnd - first === (hasPoint ? 1 : 0)) {
    return isBoolean(bytes, start, end) ? Kind.Boolean : BadValue.Malformed;
  }
  if (mantissaEnd === end && wholeEnd - first < 300) return Kind.Float;
  if (mantissaEnd < end && !isExponent(bytes, mantissaEnd, end)) return BadValue.Malformed;
  return Number.isFinite(Number(toText(bytes, start, end))) ? Kind.Float : BadValue.OutOfRange;
}

/** Whether a float lacks a digit on one side of its point. */
export function hasBarePoint(bytes: Uint8Array, start: number, end: number): boolean {
  const first = bytes[start] === Byte.Minus ? start + 1 : start;
  const point = skipDigits(bytes, first, end);
  if (point === end || bytes[point] !== Byte.Dot) return false;
  return point === first || point + 1 === end || !isDigit(bytes[point + 1]!);
}

/** Whether a float has more whole digits than are sure to be kept, or an exponent of -100 or below. */
export function isLongFloat(bytes: Uint8Array, start: number, end: number): boolean {
  const first = bytes[start] === Byte.Minus ? start + 1 : start;
  if (end - first > FloatDigits.Exact && skipDigits(bytes, first, end) - first > FloatDigits.Exact) {
    return true;
  }
  return end - first > 4 && bytes[end - 4] === Byte.Minus;
}

function isExponent(bytes: Uint8Array, start: number, end: number): boolean {
  if ((bytes[start]! | 0x20) !== Byte.LowerE) return false;
  const signed = bytes[start + 1] === Byte.Plus || bytes[start + 1] === Byte.Minus;
  const digits = start + (signed ? 2 : 1);
  return digits < end && skipDigits(bytes, digits, end) === end;
}

function isBoolean(bytes: Uint8Array, start: number, end: number): boolean {
  for (const word of BOOLEANS) if (spells(bytes, start, end, word)) return true;
  return false;
}
