/// <reference path="./intrinsics.d.ts" />
// Writers of names and strings. Each takes a span and the place to write at, and returns the place after
// what it wrote, or 0 to leave the row to the row converter. They may write 16 bytes past that place.

import { Meaning, Quoting, Spelt } from "../row_layout.ts";
import { byteAt } from "./vectors.ts";
import { bytesBelow, bytesOf, firstOf } from "./words.ts";

export function copy(start: i32, end: i32, out: i32): i32 {
  let done = 0;
  do {
    store<u64>(out + done, load<u64>(start + done));
    store<u64>(out + done, load<u64>(start + done, 8), 8);
    done += 16;
  } while (start + done < end);
  return out + end - start;
}

export function writeName(start: i32, end: i32, from: i32, escapesEquals: bool): i32 {
  if (byteAt(end - 1) === 0x5c) return 0;
  let at = start;
  let out = from;
  for (;;) {
    const bytes = load<u64>(at);
    store<u64>(out, bytes);
    const delimiters = bytesOf(bytes, 0x2c) | bytesOf(bytes, 0x3d);
    const plain = firstOf(delimiters | bytesBelow(bytes, 0x21) | bytesOf(bytes, 0x22) | bytesOf(bytes, 0x7f));
    if (at + plain >= end) break;
    at += plain;
    out += plain;
    if (plain === 8) continue;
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
    const bytes = load<u64>(at);
    store<u64>(out, bytes);
    const plain = firstOf(bytesOf(bytes, 0x22) | bytesOf(bytes, 0x5c));
    if (at + plain >= end) break;
    at += plain;
    out += plain;
    if (plain === 8) continue;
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
  for (let done = 0; done < length; done += 8) {
    const same = firstOf(load<u64>(a + done) ^ load<u64>(b + done));
    if (same < 8) return done + same >= length;
  }
  return true;
}

export function meaningOf(start: i32, end: i32, spellings: i32): i32 {
  for (let entry = spellings; load<i32>(entry, Spelt.Length) !== 0; entry += Spelt.Size) {
    if (load<i32>(entry, Spelt.Length) === end - start && isSame(start, entry + Spelt.Text, end - start)) {
      return load<i32>(entry, Spelt.Meaning);
    }
  }
  return Meaning.Unknown;
}
