/// <reference path="./wide_intrinsics.d.ts" />
// Decodes TSM blocks into entries. A block is a type byte, the length of its times as a varint, the times,
// and the values. The high four bits of a section's first byte name its encoding:
//
//   0 raw     64-bit numbers, big-endian
//   1 packed  one such number, and then simple8b words
//   2 run     one such number, and then a difference and a count as varints
//
// The numbers are differences. Those of times are divided by the power of ten in the low four bits, and those
// of integers are zigzagged. Nothing is trusted: a section must give just the number of values that is asked.
// Reads may pass its end by 16 bytes.

import { BlockLimit, BlockType, Entry, Result, TsmArea } from "../tsm_layout.ts";
import { byteAt } from "./vectors.ts";

const enum Encoding {
  Raw,
  Packed,
  Run,
}

/** The address after the last varint that was read. */
let afterVarint: i32 = 0;

function readVarint(start: i32): u64 {
  let value: u64 = 0;
  let at = start;
  for (let shift: u64 = 0; shift < 70; shift += 7) {
    const byte = byteAt(at++);
    value |= u64(byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  afterVarint = at;
  return value;
}

function bigEndian(at: i32): u64 {
  return bswap<u64>(load<u64>(at));
}

/** The bits of each value in a simple8b word, by its selector. The first two selectors are runs of ones. */
function packedBits(selector: i32): i32 {
  if (selector < 10) return selector < 2 ? 0 : selector - 1;
  return i32(u64(0x3c1e140f0c0a) >> u64((selector - 10) * 8)) & 0xff;
}

function packedCount(selector: i32): i32 {
  return selector < 2 ? 240 >> selector : 60 / packedBits(selector);
}

/** How many numbers a section holds, or 0 if it is malformed. A run of integers does not count its first. */
function countNumbers(start: i32, end: i32, uncounted: i32): i32 {
  const encoding = byteAt(start) >> 4;
  if (end - start < 9 || encoding > Encoding.Run) return 0;
  if (encoding === Encoding.Run) {
    readVarint(start + 9);
    const count = readVarint(afterVarint);
    return afterVarint > end || count > u64(BlockLimit.Values) ? 0 : i32(count) + uncounted;
  }
  if ((end - start - 1) % 8 !== 0) return 0;
  if (encoding === Encoding.Raw) return (end - start - 1) / 8;
  let count = 1;
  for (let at = start + 9; at < end && count <= BlockLimit.Values; at += 8) {
    count += packedCount(byteAt(at) >> 4);
  }
  return count;
}

/** Writes the differences of a section that has been counted, one in each entry. */
function unpackNumbers(start: i32, end: i32, first: i32, last: i32): void {
  const encoding = byteAt(start) >> 4;
  store<u64>(first, bigEndian(start + 1));
  let out = first + Entry.Size;
  if (encoding === Encoding.Run) {
    for (const step = readVarint(start + 9); out < last; out += Entry.Size) store<u64>(out, step);
    return;
  }
  for (let at = start + 9; at < end; at += 8) {
    let word = bigEndian(at);
    const selector = encoding === Encoding.Raw ? -1 : i32(word >> 60);
    const bits = u64(packedBits(selector));
    const mask = selector < 0 ? ~u64(0) : (u64(1) << bits) - 1;
    const one = u64(i32(mask === 0));
    for (let left = selector < 0 ? 1 : packedCount(selector); left > 0; left--, out += Entry.Size) {
      store<u64>(out, (word & mask) | one);
      word >>= bits;
    }
  }
}

/** How many values the block holds, or 0 if its times are malformed. */
export function countValues(block: i32, end: i32): i32 {
  const length = readVarint(block + 1);
  const times = afterVarint;
  if (byteAt(block) > BlockType.Unsigned || times >= end || length >= u64(end - times)) return 0;
  store<i32>(TsmArea.Results + Result.ValuesStart, times + i32(length));
  const count = countNumbers(times, times + i32(length), 0);
  return count > BlockLimit.Values ? 0 : count;
}

/** Fills in all but the values of a block that has been counted. Returns whether its times ascend strictly. */
export function decodeTimes(block: i32, first: i32, last: i32, rank: i32): bool {
  const length = i32(readVarint(block + 1));
  const times = afterVarint;
  unpackNumbers(times, times + length, first, last);
  let scale: i64 = 1;
  if (byteAt(times) >> 4 !== Encoding.Raw) {
    for (let power = byteAt(times) & 15; power > 0; power--) scale *= 10;
  }
  const typeAndRank = u64(byteAt(block)) | (u64(rank) << 32);
  store<u64>(first, typeAndRank, Entry.Type);
  let time = load<i64>(first);
  let descents = 0;
  for (let entry = first + Entry.Size; entry < last; entry += Entry.Size) {
    const next = time + load<i64>(entry) * scale;
    descents |= i32(next <= time);
    time = next;
    store<i64>(entry, time);
    store<u64>(entry, typeAndRank, Entry.Type);
  }
  return descents === 0;
}

function decodeIntegers(start: i32, end: i32, first: i32, last: i32): bool {
  if (countNumbers(start, end, 1) !== (last - first) / Entry.Size) return false;
  unpackNumbers(start, end, first + Entry.Value, last);
  let value: u64 = 0;
  for (let entry = first; entry < last; entry += Entry.Size) {
    const zigzag = load<u64>(entry, Entry.Value);
    value += (zigzag >> 1) ^ (0 - (zigzag & 1));
    store<u64>(entry, value, Entry.Value);
  }
  return true;
}

/** The 64 bits from a bit's position on. */
function bitsAt(start: i32, position: i32): u64 {
  const at = start + (position >> 3);
  const skipped = u64(position & 7);
  return (bigEndian(at) << skipped) | (u64(byteAt(at + 8)) >> (8 - skipped));
}

/**
 * Gorilla's encoding. After the first value, `0` repeats a value, `10` XORs it with a window of bits, and `11`
 * first sets the window: five bits of leading zeros and six of length. A certain NaN ends the stream.
 */
function decodeFloats(section: i32, end: i32, first: i32, last: i32): bool {
  const start = section + 1;
  const bitCount = (end - start) * 8;
  let value = bigEndian(start);
  let position = 64;
  let length = 64;
  let trailing = 0;
  for (let entry = first; entry < last; entry += Entry.Size) {
    if (position >= bitCount) return false;
    store<u64>(entry, value, Entry.Value);
    const control = i32((bigEndian(start + (position >> 3)) << u64(position & 7)) >> 51);
    position++;
    if (control < 0x1000) continue;
    position++;
    if (control >= 0x1800) {
      length = ((control - 1) & 63) + 1;
      trailing = 64 - ((control >> 6) & 31) - length;
      position += 11;
      if (trailing < 0) return false;
    }
    value ^= (bitsAt(start, position) >> u64(64 - length)) << u64(trailing);
    position += length;
  }
  return position <= bitCount && value === 0x7ff8000000000001;
}

/** A count, and then a bit for each value. */
function decodeBooleans(start: i32, end: i32, first: i32, last: i32): bool {
  const count = (last - first) / Entry.Size;
  if (readVarint(start + 1) !== u64(count) || afterVarint + (count + 7) / 8 > end) return false;
  for (let i = 0; i < count; i++) {
    store<u64>(first + i * Entry.Size, u64((byteAt(afterVarint + (i >> 3)) >> (~i & 7)) & 1), Entry.Value);
  }
  return true;
}

/** Each string is its length as a varint, and its bytes. */
function decodeStrings(start: i32, end: i32, first: i32, last: i32): bool {
  let at = start;
  let longest = 0;
  for (let entry = first; entry < last; entry += Entry.Size) {
    const length = readVarint(at);
    if (afterVarint > end || length > u64(end - afterVarint)) return false;
    store<u64>(entry, u64(afterVarint) | (length << 32), Entry.Value);
    at = afterVarint + i32(length);
    if (i32(length) > longest) longest = i32(length);
  }
  store<i32>(TsmArea.Results + Result.LongestString, longest);
  return at === end;
}

/** Fills in the values, and returns whether they were well-formed. Strings must be out of their snappy block. */
export function decodeValues(type: i32, start: i32, end: i32, first: i32, last: i32): bool {
  if (type === BlockType.String) return decodeStrings(start, end, first, last);
  if (type === BlockType.Integer || type === BlockType.Unsigned) {
    return decodeIntegers(start, end, first, last);
  }
  if (byteAt(start) >> 4 !== Encoding.Packed) return false;
  return type === BlockType.Float
    ? decodeFloats(start, end, first, last)
    : decodeBooleans(start, end, first, last);
}
