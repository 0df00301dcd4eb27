/// <reference path="./intrinsics.d.ts" />
// Matches records against the names and types of one that the scanner has accepted, 16 bytes at a time.
// It takes only spellings that every dialect reads alike, and stops at anything else: the scanner decides.
// Each value function returns the offset after the value, or 0 to stop.

import { FloatDigits, Kind, Quirk, Row } from "../../../codec/grammar.ts";
import { Area, Capacity, Control, Piece, Template } from "../layout.ts";
import { hashOf } from "./hashing.ts";
import { byteAt, isBelowInt64Limit, lanesOf, lanesUpTo, nonDigits, wideNonDigits } from "./vectors.ts";

export { isUtf8 } from "./vectors.ts";

let valueQuirks: i32 = 0;
let stringBreaks: i32 = 0;

function tagValue(start: i32): i32 {
  let at = start;
  for (;;) {
    const bytes = load<v128>(at);
    const delimiters = v128.or(lanesOf(bytes, 0x2c), lanesOf(bytes, 0x3d));
    const others = v128.or(lanesUpTo(bytes, 0x20), v128.or(lanesOf(bytes, 0x5c), lanesOf(bytes, 0x7f)));
    const stops = i8x16.bitmask(v128.or(delimiters, others));
    if (stops === 0) {
      at += 16;
      continue;
    }
    at += ctz<i32>(stops);
    if (byteAt(at) !== 0x5c) break;
    const following = byteAt(at + 1);
    if (following === 0x5c || following < 0x20 || following === 0x7f) return 0;
    at += 2;
  }
  return at === start ? 0 : at;
}

function floatValue(start: i32): i32 {
  let first = start;
  if (byteAt(start) === 0x2d) first++;
  const others = wideNonDigits(first);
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
  const digits = ctz<i32>(nonDigits(exponent));
  return digits === 1 || digits === 2 ? exponent + digits : 0;
}

function integerValue(start: i32, suffix: i32): i32 {
  let first = start;
  if (byteAt(start) === 0x2d && suffix === 0x69) first++;
  const digits = ctz<i32>(wideNonDigits(first));
  if (digits === 0 || digits > 19 || byteAt(first + digits) !== suffix) return 0;
  return digits < 19 || isBelowInt64Limit(first) ? first + digits + 1 : 0;
}

function stringValue(start: i32): i32 {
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

function booleanValue(start: i32): i32 {
  const word = load<i32>(start);
  if (word === 0x65757274 || word === 0x65757254 || word === 0x45555254) return start + 4;
  if ((word === 0x736c6166 || word === 0x736c6146) && byteAt(start + 4) === 0x65) return start + 5;
  if (word === 0x534c4146 && byteAt(start + 4) === 0x45) return start + 5;
  const letter = (word & 0xff) | 0x20;
  return letter === 0x74 || letter === 0x66 ? start + 1 : 0;
}

function value(start: i32, kind: i32): i32 {
  if (kind === Kind.Tag) return tagValue(start);
  if (kind === Kind.Float) return floatValue(start);
  if (kind === Kind.String) return stringValue(start);
  if (kind === Kind.Boolean) return booleanValue(start);
  return integerValue(start, kind === Kind.Integer ? 0x69 : 0x75);
}

function hasText(address: i32, piece: i32): bool {
  const length = load<i32>(piece, Piece.Length);
  let done = 0;
  for (; length - done > 16; done += 16) {
    if (v128.any_true(v128.xor(load<v128>(address + done), load<v128>(piece + done, Piece.Text)))) {
      return false;
    }
  }
  const same = i8x16.bitmask(i8x16.eq(load<v128>(address + done), load<v128>(piece + done, Piece.Text)));
  return (~same & load<i32>(piece, Piece.Mask)) === 0;
}

/** Fills a row and its values for the record at `start`, and returns where the next record starts. */
function matchRecord(start: i32, template: i32, row: i32, values: i32): i32 {
  let at = start;
  let piece = template + Template.Size;
  const valuesEnd = values + load<i32>(template, Template.Pieces) * 8;
  for (let slot = values; slot < valuesEnd; slot += 8) {
    if (!hasText(at, piece)) return 0;
    at += load<i32>(piece, Piece.Length);
    store<i32>(slot, at);
    at = value(at, load<i32>(piece, Piece.Kind));
    if (at === 0) return 0;
    store<i32>(slot, at, 4);
    piece += load<i32>(piece, Piece.Size);
  }
  let time = at;
  if (byteAt(at) === 0x20) {
    time = at + 1;
    const digits = ctz<i32>(wideNonDigits(time));
    const most = load<i32>(Control.TimeDigits * 4);
    if (digits === 0 || digits > most) return 0;
    if (digits === most && byteAt(time) >= load<i32>(Control.TimeFirstDigit * 4)) return 0;
    at = time + digits;
  }
  const tags = load<i32>(template, Template.Tags);
  const keyEnd = tags > 0
    ? load<i32>(values + tags * 8 - 4)
    : start + load<i32>(template, Template.MeasurementLength);
  store<i32>(row + Row.Start * 4, start);
  store<i32>(row + Row.KeyEnd * 4, keyEnd);
  store<i32>(row + Row.Time * 4, time);
  store<i32>(row + Row.End * 4, at);
  store<i32>(row + Row.Shape * 4, load<i32>(template, Template.Shape));
  let quirks = valueQuirks;
  if (byteAt(at) !== 0x0a) {
    if (load<u16>(at) !== 0x0a0d) return 0;
    quirks |= Quirk.Crlf;
    at++;
  }
  store<i32>(row + Row.Quirks * 4, quirks);
  return at + 1;
}

/**
 * The place in the directory for the record at `start`. It is only a guess at the record's shape, so it
 * can be careless about odd spellings.
 */
export function directoryEntry(start: i32): i32 {
  let hash: u64 = 0;
  for (let name = start, at = start; at !== 0;) {
    const bytes = load<v128>(at);
    const stops = i8x16.bitmask(v128.or(lanesOf(bytes, 0x3d), lanesUpTo(bytes, 0x0a)));
    if (stops === 0) {
      at += 16;
      continue;
    }
    at += ctz<i32>(stops);
    if (byteAt(at) !== 0x3d) break;
    hash = hashOf(name, at++, hash);
    name = at = byteAt(at) === 0x22 ? stringValue(at) : tagValue(at);
  }
  return Area.Directory + (i32(hash >> 32) & (Capacity.Directory - 1)) * 4;
}

/** Adds rows for as long as records match and there is room. It tries the shape that came next last time. */
export function matchRecords(): void {
  const end = load<i32>(Control.End * 4);
  const maxLength = load<i32>(Control.MaxLength * 4);
  let at = load<i32>(Control.Position * 4);
  let previous = load<i32>(Control.Template * 4);
  let records = load<i32>(Control.Records * 4);
  let values = load<i32>(Control.Values * 4);
  let line = load<i32>(Control.Line * 4);
  let template = load<i32>(previous, Template.Successor);
  let isLookedUp = false;
  while (at < end && records < Capacity.Records) {
    const valuesAfter = values + load<i32>(template, Template.Pieces) * 2;
    if (valuesAfter > Capacity.Values) break;
    const row = Area.Rows + records * Row.Width * 4;
    valueQuirks = stringBreaks = 0;
    const next = matchRecord(at, template, row, Area.Values + values * 4);
    if (next === 0 || next - at > maxLength) {
      const listed = isLookedUp ? 0 : load<i32>(directoryEntry(at));
      if (listed === 0 || listed === template) break;
      template = listed;
      isLookedUp = true;
      continue;
    }
    isLookedUp = false;
    store<i32>(row + Row.Line * 4, line);
    store<i32>(row + Row.Values * 4, values);
    store<i32>(previous, template, Template.Successor);
    line += 1 + stringBreaks;
    values = valuesAfter;
    records++;
    at = next;
    previous = template;
    template = load<i32>(template, Template.Successor);
  }
  store<i32>(Control.Position * 4, at);
  store<i32>(Control.Template * 4, previous);
  store<i32>(Control.Records * 4, records);
  store<i32>(Control.Values * 4, values);
  store<i32>(Control.Line * 4, line);
}
