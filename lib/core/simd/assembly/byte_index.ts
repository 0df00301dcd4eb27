/// <reference path="./intrinsics.d.ts" />
// Two bits for each byte of the input, made 16 bytes at a time before any record is read. The executable's
// compiler optimises only functions with no vector instruction in them, so the vectors are kept to this loop and
// to strings, and the records are read from the bits by plain code.

import { hoisted } from "./vectors.ts";

/** Where the bit of address 0 would stand in each map. */
let stopMap: i32 = 0;
let nonDigitMap: i32 = 0;

/** `maps` has room for a quarter of the bytes. Both ends are multiples of 64. Says whether all bytes are ASCII. */
export function indexBytes(start: i32, end: i32, maps: i32): bool {
  const size = (end - start) >> 3;
  stopMap = maps - (start >> 3);
  nonDigitMap = stopMap + size;
  const comma = hoisted(0x2c, start);
  const equals = hoisted(0x3d, start);
  const backslash = hoisted(0x5c, start);
  const del = hoisted(0x7f, start);
  const space = hoisted(0x20, start);
  // Adding 80 puts the digits, and only them, at the bottom of the signed bytes.
  const digitShift = hoisted(80, start);
  const nine = hoisted(-119, start);
  let all = i8x16.splat(0);
  let stops = maps;
  let nonDigits = maps + size;
  for (let at = start; at < end; at += 64) {
    const first = load<v128>(at);
    const second = load<v128>(at, 16);
    const third = load<v128>(at, 32);
    const fourth = load<v128>(at, 48);
    store<u16>(stops, stopsOf(first, comma, equals, backslash, del, space));
    store<u16>(stops, stopsOf(second, comma, equals, backslash, del, space), 2);
    store<u16>(stops, stopsOf(third, comma, equals, backslash, del, space), 4);
    store<u16>(stops, stopsOf(fourth, comma, equals, backslash, del, space), 6);
    store<u16>(nonDigits, i8x16.bitmask(i8x16.gt_s(i8x16.add(first, digitShift), nine)));
    store<u16>(nonDigits, i8x16.bitmask(i8x16.gt_s(i8x16.add(second, digitShift), nine)), 2);
    store<u16>(nonDigits, i8x16.bitmask(i8x16.gt_s(i8x16.add(third, digitShift), nine)), 4);
    store<u16>(nonDigits, i8x16.bitmask(i8x16.gt_s(i8x16.add(fourth, digitShift), nine)), 6);
    all = v128.or(v128.or(all, first), v128.or(v128.or(second, third), fourth));
    stops += 8;
    nonDigits += 8;
  }
  return i8x16.bitmask(all) === 0;
}

function stopsOf(bytes: v128, comma: v128, equals: v128, backslash: v128, del: v128, space: v128): i32 {
  const delimiters = v128.or(i8x16.eq(bytes, comma), i8x16.eq(bytes, equals));
  const others = v128.or(i8x16.eq(bytes, backslash), i8x16.eq(bytes, del));
  return i8x16.bitmask(v128.or(v128.or(delimiters, others), i8x16.eq(i8x16.min_u(bytes, space), bytes)));
}

/** A bit for each of the 32 bytes at the address that may end a name: delimiters, controls and the backslash. */
export function nameStops(address: i32): i32 {
  return i32(load<u64>(stopMap + (address >>> 3)) >>> u64(address & 7));
}

/** A bit for each of the 32 bytes at the address that is not a digit. */
export function nonDigitsAt(address: i32): i32 {
  return i32(load<u64>(nonDigitMap + (address >>> 3)) >>> u64(address & 7));
}
