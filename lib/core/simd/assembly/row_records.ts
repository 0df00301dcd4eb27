/// <reference path="./intrinsics.d.ts" />
// Cuts a JSON record into cells, by the keys that have been learnt. It takes only JSON that is sure to be valid.

import { Key, Limit, Program, Quoting, Room, Use } from "../row_layout.ts";
import { copy, isSame } from "./row_text.ts";
import { byteAt } from "./vectors.ts";
import { afterDigits, bytesBelow, bytesOf, firstOf } from "./words.ts";

/** The line feeds that `skipSpace` has passed since `resetBreaks`. */
export let breaks: i32 = 0;

/** After `readScalar`: its text, which for a null is at 0. */
let valueStart: i32 = 0;
let valueEnd: i32 = 0;
let unescaped: i32 = 0;

export function resetBreaks(): void {
  breaks = 0;
}

/** It stops at a CR with no LF, which is a line end that is not counted here. */
export function skipSpace(from: i32): i32 {
  let at = from;
  while (byteAt(at) <= 0x20) {
    const byte = byteAt(at);
    if (byte === 0x0a) breaks++;
    else if (byte !== 0x20 && byte !== 0x09 && (byte !== 0x0d || byteAt(at + 1) !== 0x0a)) break;
    at++;
  }
  return at;
}

/** The first quote, backslash or control character. */
function stringStop(from: i32): i32 {
  let at = from;
  let plain = 8;
  while (plain === 8) {
    const bytes = load<u64>(at);
    plain = firstOf(bytesOf(bytes, 0x22) | bytesOf(bytes, 0x5c) | bytesBelow(bytes, 0x20));
    at += plain;
  }
  return at;
}

/** The number of four hexadecimal digits, or -1. */
function hexAt(at: i32): i32 {
  let value = 0;
  for (let i = 0; i < 4; i++) {
    const digit = byteAt(at + i) - 0x30;
    const letter = (byteAt(at + i) | 0x20) - 0x61;
    if (u32(digit) >= 10 && u32(letter) >= 6) return -1;
    value = value * 16 + (u32(digit) < 10 ? digit : letter + 10);
  }
  return value;
}

function writeUtf8(code: i32): void {
  const following = i32(code >= 0x80) + i32(code >= 0x800) + i32(code >= 0x10000);
  store<u8>(unescaped++, following === 0 ? code : (0xf80 >> following) | (code >> following * 6));
  for (let shift = following * 6 - 6; shift >= 0; shift -= 6) {
    store<u8>(unescaped++, 0x80 | (code >> shift & 0x3f));
  }
}

/** Writes what the escape at `at` stands for, and returns its end, or 0. */
function readEscape(at: i32): i32 {
  const letter = byteAt(at + 1);
  let code = letter;
  let end = at + 2;
  if (letter === 0x75) {
    code = hexAt(end);
    end += 4;
    if (code >> 11 === 0x1b) {
      const low = load<u16>(end) === 0x755c ? hexAt(end + 2) : -1;
      if (code >= 0xdc00 || low >> 10 !== 0x37) return 0;
      code = 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff);
      end += 6;
    }
  } else if (letter === 0x6e) code = 0x0a;
  else if (letter === 0x72) code = 0x0d;
  else if (letter === 0x74) code = 0x09;
  else if (letter !== 0x22 && letter !== 0x5c && letter !== 0x2f) return 0;
  if (code <= 0) return 0;
  writeUtf8(code);
  return end;
}

/** Returns the place after the string that opens at `open`, or 0. */
function readString(open: i32): i32 {
  let at = open + 1;
  let stop = stringStop(at);
  valueStart = at;
  valueEnd = stop;
  if (byteAt(stop) === 0x22) return stop + 1;
  valueStart = unescaped;
  for (;;) {
    if (byteAt(stop) < 0x20 || unescaped + stop - at > Room.UnescapedEnd) return 0;
    unescaped = copy(at, stop, unescaped);
    if (byteAt(stop) === 0x22) break;
    at = readEscape(stop);
    if (at === 0) return 0;
    stop = stringStop(at);
  }
  valueEnd = unescaped;
  store<u8>(unescaped++, 0);
  return stop + 1;
}

function readNumber(first: i32): i32 {
  let at = afterDigits(first);
  if (at === first || (byteAt(first) === 0x30 && at > first + 1)) return 0;
  if (byteAt(at) === 0x2e) {
    const point = at;
    at = afterDigits(point + 1);
    if (at === point + 1) return 0;
  }
  if ((byteAt(at) | 0x20) !== 0x65) return at;
  const exponent = at + 1 + i32(byteAt(at + 1) === 0x2b || byteAt(at + 1) === 0x2d);
  at = afterDigits(exponent);
  return at === exponent ? 0 : at;
}

/** Returns the place after a number or a word, or 0. The constants are `true`, `fals`, `null` and `NaN`. */
function readBare(at: i32): i32 {
  const word = load<i32>(at);
  valueStart = at;
  if (byteAt(at) <= 0x39) valueEnd = readNumber(at + i32(byteAt(at) === 0x2d));
  else if (word === 0x65757274) valueEnd = at + 4;
  else if (word === 0x736c6166 && byteAt(at + 4) === 0x65) valueEnd = at + 5;
  else if (word === 0x6c6c756e) {
    valueStart = 0;
    return at + 4;
  } else valueEnd = (word & 0xffffff) === 0x4e614e ? at + 3 : 0;
  return valueEnd;
}

/** Whether a key is that of the item with this index or, if the index is -1, the one whose quote is at `at`. */
function isKeyOf(key: i32, parent: i32, index: i32, at: i32): bool {
  const length = load<i32>(key, Key.Length);
  if (load<i32>(key, Key.Parent) !== parent) return false;
  if (index >= 0) return length === -1 - index;
  return length >= 0 && byteAt(at + 1 + length) === 0x22 && isSame(key + Key.Text, at + 1, length);
}

/** Most records have their keys in the order of the last, so the key that came next then is tried first. */
function findKey(previous: i32, parent: i32, index: i32, at: i32): i32 {
  let key = load<i32>(previous, Key.Next);
  if (isKeyOf(key, parent, index, at)) return key;
  for (key = Room.Keys; !isKeyOf(key, parent, index, at); key += load<i32>(key, Key.Size)) {
    if (load<i32>(key, Key.Size) === 0) return 0;
  }
  store<i32>(previous, key, Key.Next);
  return key;
}

function keepValue(key: i32, quoting: i32): bool {
  const cell = load<i32>(key, Key.Cell);
  if (valueStart === 0 || cell === Use.Ignored) return true;
  if (cell === Use.Unknown || load<i32>(cell) !== 0) return false;
  store<i32>(cell, valueStart);
  store<i32>(cell, valueEnd, 4);
  store<i32>(cell, quoting, 8);
  return true;
}

/** Fills `Room.Cells` from the object or array that opens at `start`, and returns its end, or 0. */
export function splitRecord(start: i32): i32 {
  const cellsEnd = Room.Cells + load<i32>(Room.Program + Program.Width) * 12;
  for (let cell: i32 = Room.Cells; cell < cellsEnd; cell += 8) store<u64>(cell, 0);
  unescaped = Room.Unescaped;
  let at = start;
  let open: i32 = Room.Nesting;
  let key: i32 = Room.Keys;
  let previous = key;
  for (;;) {
    const first = byteAt(at);
    let isFirstItem = false;
    // A bracket differs from its brace in one bit, and the closing one is two further on.
    if ((first | 0x20) === 0x7b) {
      open += 8;
      if (open > Room.Nesting + Limit.Depth * 8) return 0;
      store<i32>(open, key);
      store<i32>(open, first === 0x5b ? 0 : -1, 4);
      at = skipSpace(at + 1);
      isFirstItem = byteAt(at) !== first + 2;
    } else {
      at = first === 0x22 ? readString(at) : readBare(at);
      if (at === 0 || !keepValue(key, first === 0x22 ? Quoting.Plain : Quoting.None)) return 0;
      at = skipSpace(at);
    }
    if (!isFirstItem) {
      while (byteAt(at) === (load<i32>(open, 4) < 0 ? 0x7d : 0x5d)) {
        open -= 8;
        if (open === Room.Nesting) return at + 1;
        at = skipSpace(at + 1);
      }
      if (byteAt(at) !== 0x2c) return 0;
      at = skipSpace(at + 1);
    }
    const index = load<i32>(open, 4);
    if (index >= 0) store<i32>(open, index + 1, 4);
    else if (byteAt(at) !== 0x22) return 0;
    key = load<i32>(open);
    const isIgnored = load<i32>(key, Key.Cell) === Use.Ignored;
    if (!isIgnored) {
      key = previous = findKey(previous, key, index, at);
      if (key === 0) return 0;
    }
    if (index >= 0) continue;
    at = isIgnored ? readString(at) : at + 2 + load<i32>(key, Key.Length);
    if (at === 0) return 0;
    at = skipSpace(at);
    if (byteAt(at) !== 0x3a) break;
    at = skipSpace(at + 1);
  }
  return 0;
}
