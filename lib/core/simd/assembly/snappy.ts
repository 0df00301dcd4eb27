/// <reference path="./wide_intrinsics.d.ts" />
// Compresses to snappy, whose format ../../snappy.ts describes. It looks up each four bytes in a table of where
// they were last seen, takes the first match, and steps faster through bytes that find none.

import { SnappyArea, SnappyElement } from "../snappy_layout.ts";

function slotOf(word: u32): i32 {
  return SnappyArea.Table + i32((word * 0x1e35a7bd) >> (32 - SnappyArea.TableBits)) * 4;
}

function writeLiteral(from: i32, length: i32, start: i32): i32 {
  let out = start + 1;
  if (length <= SnappyElement.LongLiteral) store<u8>(start, (length - 1) << 2);
  else {
    const width = (39 - clz<i32>(length - 1)) >> 3;
    store<u8>(start, (SnappyElement.LongLiteral - 1 + width) << 2);
    store<i32>(out, length - 1);
    out += width;
  }
  if (length <= 16) store<v128>(out, load<v128>(from));
  else memory.copy(out, from, length);
  return out + length;
}

function writeCopy(distance: i32, length: i32, start: i32): i32 {
  let out = start;
  let rest = length;
  for (; rest > 64; rest -= 64, out += 3) store<i32>(out, SnappyElement.Copy | (63 << 2) | (distance << 8));
  if (rest >= 4 && rest < 12 && distance < 2048) {
    store<i32>(out, SnappyElement.ShortCopy | ((rest - 4) << 2) | ((distance >> 8) << 5) | (distance << 8));
    return out + 2;
  }
  store<i32>(out, SnappyElement.Copy | ((rest - 1) << 2) | (distance << 8));
  return out + 3;
}

function matchLength(earlier: i32, at: i32, end: i32): i32 {
  let length = 4;
  for (; at + length < end; length += 8) {
    const difference = load<u64>(earlier + length) ^ load<u64>(at + length);
    if (difference === 0) continue;
    length += i32(ctz<u64>(difference)) >> 3;
    break;
  }
  return length < end - at ? length : end - at;
}

/** Writes the elements for the bytes up to `end`, and returns where they end. It reads 16 bytes past the input. */
export function compressBlock(end: i32, output: i32): i32 {
  memory.fill(SnappyArea.Table, 0, SnappyArea.Input - SnappyArea.Table);
  let out = output;
  let pending: i32 = SnappyArea.Input;
  let misses = 32;
  for (let at = pending; at + 4 <= end;) {
    const word = load<u32>(at);
    const earlier = load<i32>(slotOf(word));
    store<i32>(slotOf(word), at);
    // An empty slot leads to address 0, which is further back than a copy reaches.
    if (at - earlier > 0xffff || load<u32>(earlier) !== word) {
      at += misses++ >> 5;
      continue;
    }
    if (pending < at) out = writeLiteral(pending, at - pending, out);
    const length = matchLength(earlier, at, end);
    out = writeCopy(at - earlier, length, out);
    pending = at += length;
    misses = 32;
  }
  return pending < end ? writeLiteral(pending, end - pending, out) : out;
}
