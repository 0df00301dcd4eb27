// The portable form of a roaring bitmap, little-endian. Each container holds the numbers that share their high
// 16 bits: as runs, as a sorted list or, past 4,096 numbers, as a bitmap.

import type { ByteReader } from "../files/byte_reader.ts";
import { Malformed } from "../files/findings.ts";

const enum Cookie {
  WithoutRuns = 12346,
  WithRuns = 12347,
}

const LONGEST_LIST = 4096;
const BITMAP_BYTES = 8192;

/** A bitmap with runs and fewer containers than this has no table of offsets. */
const OFFSETS_FROM = 4;

export function readRoaring(reader: ByteReader): number[] {
  const numbers: number[] = [];
  if (reader.isDone) return numbers;
  const u16 = (): number => reader.view.getUint16(reader.skip(2), true);
  const [cookie, countLessOne] = [u16(), u16()];
  if (cookie !== Cookie.WithRuns && cookie !== Cookie.WithoutRuns) {
    throw new Malformed("has a damaged set of ids");
  }
  const count = cookie === Cookie.WithRuns ? countLessOne + 1 : u16() + u16() * 2 ** 16;
  const runFlags = cookie === Cookie.WithRuns ? reader.take(Math.ceil(count / 8)) : undefined;
  const headers = reader.skip(count * 4);
  if (!runFlags || count >= OFFSETS_FROM) reader.skip(count * 4);
  for (let i = 0; i < count; i++) {
    const base = reader.view.getUint16(headers + i * 4, true) * 2 ** 16;
    const size = reader.view.getUint16(headers + i * 4 + 2, true) + 1;
    const end = numbers.length + size;
    if (runFlags && runFlags[i >> 3]! >> (i & 7) & 1) {
      for (let runs = u16(); runs > 0 && numbers.length <= end; runs--) {
        for (let next = base + u16(), last = next + u16(); next <= last; next++) numbers.push(next);
      }
    } else if (size <= LONGEST_LIST) { while (numbers.length < end) numbers.push(base + u16()); }
    else {
      const bits = reader.take(BITMAP_BYTES);
      for (let bit = 0; bit < BITMAP_BYTES * 8; bit++) {
        if (bits[bit >> 3]! >> (bit & 7) & 1) numbers.push(base + bit);
      }
    }
    if (numbers.length !== end) throw new Malformed("has a damaged set of ids");
  }
  return numbers;
}
