/// <reference path="./intrinsics.d.ts" />
// Writers of names and strings. Each takes a span and the place to write at, and returns the place after
// what it wrote, or 0 to leave the row to the row converter. They may write 32 bytes past that place.

import { Meaning, Quoting, Spelt } from "../row_layout.ts";
import { byteAt, lanesOf, lanesUpTo } from "./vectors.ts";

export function copy(start: i32, end: i32, out: i32): i32 {
  let done = 0;
  do {
    store<v128>(out + done, load<v128>(start + done));
    done += 16;
  } while (start + done < end);
  return out + end - start;
}

export function writeName(start: i32, end: i32, from: i32, escapesEquals: bool): i32 {
  if (byteAt(end - 1) === 0x5c) return 0;
  let at = start;
  let out = from;
  for (;;) {
    const bytes = load<v128>(at);
    store<v128>(out, bytes);
    const delimiters = v128.or(lanesOf(bytes, 0x2c), lanesOf(bytes, 0x3d));
    const others = v128.or(lanesUpTo(bytes, 0x20), v128.or(lanesOf(bytes, 0x22), lanesOf(bytes, 0x7f)));
    const plain = ctz<i32>(i8x16.bitmask(v128.or(delimiters, others)) | 0x10000);
    if (at + plain >= end) break;
    at += plain;
    out += plain;
    if (plain === 16) continue;
    const byte = byteAt(at++);
    if (byte !== 0x20 && byte !== 0x2c && byte !== 0x3d) return 0;
    if (byte !== 0x3d || escapesEquals) store<u8>(out++, 0x5c);
    store<u8>(out++, byte);
  }
  return out + end - at;
}

export function writeString(start: i32, end: i32, from: i32, quoting: i32): i32 {
  let at = start;
  let out = from + 1;
  store<u8>(from, 0x22);
  for (;;) {
    const bytes = load<v128>(at);
    store<v128>(out, bytes);
    const plain = ctz<i32>(i8x16.bitmask(v128.or(lanesOf(bytes, 0x22), lanesOf(bytes, 0x5c))) | 0x10000);
    if (at + plain >= end) break;
    at += plain;
    out += plain;
    if (plain === 16) continue;
    const byte = byteAt(at);
    store<u16>(out, 0x5c | (byte << 8));
    out += 2;
    at += byte === 0x22 ? 1 + i32(quoting === Quoting.Doubled) : 1;
  }
  out += end - at;
  store<u8>(out, 0x22);
  return out + 1;
}

export function isSame(a: i32, b: i32, length: i32): bool {
  for (let done = 0; done < length; done += 16) {
    const same = ctz<i32>(~i8x16.bitmask(i8x16.eq(load<v128>(a + done), load<v128>(b + done))));
    if (same < 16) return done + same >= length;
  }
  return true;
}

export function meaningOf(start: i32, end: i32, spellings: i32): i32 {
  const bytes = load<v128>(start);
  for (let entry = spellings; load<i32>(entry, Spelt.Length) !== 0; entry += Spelt.Size) {
    const length = load<i32>(entry, Spelt.Length);
    const same = ctz<i32>(~i8x16.bitmask(i8x16.eq(bytes, load<v128>(entry, Spelt.Text))));
    if (length === end - start && same >= length) return load<i32>(entry, Spelt.Meaning);
  }
  return Meaning.Unknown;
}
