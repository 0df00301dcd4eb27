/// <reference path="./intrinsics.d.ts" />
// Reads the values of line protocol. Each function returns the offset after the value, or 0 to decline.

import { FloatDigits, Kind, Quirk } from "../../../codec/grammar.ts";
import { nameStops, nonDigitsAt } from "./byte_index.ts";
import { byteAt, isBelowInt64Limit, lanesOf } from "./vectors.ts";

/** What the values of the record at hand have held. */
export let valueQuirks: i32 = 0;
export let stringBreaks: i32 = 0;
/** Set by `tagValue`, and never cleared by it. */
export let hasBackslash: bool = false;

export function beginRecord(): void {
  valueQuirks = stringBreaks = 0;
}

export function beginName(): void {
  hasBackslash = false;
}

/** It reads keys, too. */
export function tagValue(start: i32): i32 {
  let at = start;
  for (;;) {
    const stops = nameStops(at);
    if (stops === 0) {
      at += 32;
      continue;
    }
    at += ctz<i32>(stops);
    if (byteAt(at) !== 0x5c) break;
    const following = byteAt(at + 1);
    if (following === 0x5c || following < 0x20 || following === 0x7f) return 0;
    hasBackslash = true;
    at += 2;
  }
  return at === start ? 0 : at;
}

function floatValue(start: i32): i32 {
  let first = start;
  if (byteAt(start) === 0x2d) first++;
  const others = nonDigitsAt(first);
  let length = ctz<i32>(others);
  if (length === 0 || length === 32) return 0;
  if (length > FloatDigits.Exact) valueQuirks |= Quirk.LongFloat;
  if (byteAt(first + length) === 0x2e) {
    const whole = length;
    length = ctz<i32>(others & (others - 1));
    if (length === whole + 1 || length === 32) return 0;
  }
  const end = first + length;
  if ((byteAt(end) | 0x20) !== 0x65) return end;
  const sign = byteAt(end + 1);
  const exponent = end + 1 + i32(sign === 0x2b || sign === 0x2d);
  // With two digits of exponent and 32 of mantissa, a float cannot overflow.
  const digits = ctz<i32>(nonDigitsAt(exponent));
  return digits === 1 || digits === 2 ? exponent + digits : 0;
}

function integerValue(start: i32, suffix: i32): i32 {
  let first = start;
  if (byteAt(start) === 0x2d && suffix === 0x69) first++;
  const digits = ctz<i32>(nonDigitsAt(first));
  if (digits === 0 || digits > 19 || byteAt(first + digits) !== suffix) return 0;
  return digits < 19 || isBelowInt64Limit(first) ? first + digits + 1 : 0;
}

export function stringValue(start: i32): i32 {
  if (byteAt(start) !== 0x22) return 0;
  let at = start + 1;
  for (;;) {
    const bytes = load<v128>(at);
    const stops = i8x16.bitmask(
      v128.or(lanesOf(bytes, 0x22), v128.or(lanesOf(bytes, 0x5c), lanesOf(bytes, 0x0a))),
    );
    if (stops === 0) {
      at += 16;
      continue;
    }
    at += ctz<i32>(stops) + 1;
    const stop = byteAt(at - 1);
    if (stop === 0x22) break;
    const following = byteAt(at);
    if (stop === 0x0a) stringBreaks++;
    else if (following === 0x22 || following === 0x5c) at++;
    else if (following === 0x6e || following === 0x72 || following === 0x74) {
      valueQuirks |= Quirk.LetterEscape;
    }
  }
  return at;
}

/** The top bit of the first byte of a word that equals `byte`, and perhaps those of later bytes. */
function firstOf(word: u64, byte: i32): u64 {
  const ones = u64(0x01010101) << 32 | u64(0x01010101);
  const differences = word ^ ones * u64(byte);
  return differences - ones & ~differences & ones << 7;
}

/** A string that ends within a word is read without the call of `stringValue`, which is not optimised. */
function shortStringValue(start: i32): i32 {
  const word = load<u64>(start, 1);
  const stops = firstOf(word, 0x22) | firstOf(word, 0x5c) | firstOf(word, 0x0a);
  const stop = start + 1 + (i32(ctz<u64>(stops)) >> 3);
  return byteAt(start) === 0x22 && byteAt(stop) === 0x22 ? stop + 1 : stringValue(start);
}

function booleanValue(start: i32): i32 {
  const word = load<i32>(start);
  if (word === 0x65757274 || word === 0x65757254 || word === 0x45555254) return start + 4;
  if ((word === 0x736c6166 || word === 0x736c6146) && byteAt(start + 4) === 0x65) return start + 5;
  if (word === 0x534c4146 && byteAt(start + 4) === 0x45) return start + 5;
  const letter = (word & 0xff) | 0x20;
  return letter === 0x74 || letter === 0x66 ? start + 1 : 0;
}

export function value(start: i32, kind: i32): i32 {
  if (kind === Kind.Tag) return tagValue(start);
  if (kind === Kind.Float) return floatValue(start);
  if (kind === Kind.String) return shortStringValue(start);
  if (kind === Kind.Boolean) return booleanValue(start);
  return integerValue(start, kind === Kind.Integer ? 0x69 : 0x75);
}

/** The kind that a field's value must have, if it is well-formed. */
export function kindAt(start: i32): i32 {
  const first = byteAt(start);
  if (first === 0x22) return Kind.String;
  if (first > 0x39) return Kind.Boolean;
  const suffix = byteAt(start + ctz<i32>(nonDigitsAt(start) & ~1));
  return suffix === 0x69 ? Kind.Integer : suffix === 0x75 ? Kind.Unsigned : Kind.Float;
}

/** The kind of a value with no name's stop in it, if it is a short number with no sign or exponent, or else -1. */
export function kindOfShortNumber(start: i32, length: i32): i32 {
  if (u32(length - 1) >= u32(FloatDigits.Exact)) return -1;
  const others = nonDigitsAt(start) & (1 << length) - 1;
  if (others === 0) return Kind.Float;
  if (((others & others - 1) | (others & 1)) !== 0) return -1;
  const other = byteAt(start + ctz<i32>(others));
  if (others >>> length - 1 === 0) return other === 0x2e ? Kind.Float : -1;
  return other === 0x69 ? Kind.Integer : -1;
}
