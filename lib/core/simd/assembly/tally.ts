/// <reference path="./intrinsics.d.ts" />
// Adds up the points, bytes and times of scanned records for inspect, and picks out those whose series may be
// new. It takes times from 2001 to 2096 and shapes that have been opened, and stops at any other record.

import { Row } from "../../../codec/grammar.ts";
import { Area, Capacity, Control, Doubt, Sum } from "../tally_layout.ts";
import { hashKey, joined } from "./hashing.ts";
import { byteAt } from "./vectors.ts";

/** A mask for the values of up to four digits. */
function digitMask(count: i32): i32 {
  if (count <= 0) return 0;
  return count >= 4 ? 0x0f0f0f0f : 0x0f0f0f0f >>> (32 - count * 8);
}

/** The number that four digits spell. Those outside the mask count as zeros. */
function fourDigits(address: i32, mask: i32): i32 {
  const digits = load<i32>(address) & mask;
  const pairs = (digits * 10 + (digits >>> 8)) & 0x00ff00ff;
  return (pairs & 0xff) * 100 + (pairs >>> 16);
}

function secondAt(time: i32): i32 {
  const hundreds = fourDigits(time, 0x0f0f0f0f) * 10000 + fourDigits(time + 4, 0x0f0f0f0f);
  return hundreds * 100 + (byteAt(time + 8) & 15) * 10 + (byteAt(time + 9) & 15);
}

function add(address: i32, amount: i32): void {
  store<i32>(address, load<i32>(address) + amount);
}

export function tallyRecords(): void {
  const count = load<i32>(Control.Count * 4);
  const shift = load<i32>(Control.Shift * 4);
  const digits = load<i32>(Control.TimeDigits * 4);
  const width = load<u32>(Control.BucketSeconds * 4);
  const highMask = digitMask(digits - 10);
  const middleMask = digitMask(digits - 14);
  const lowMask = digitMask(digits - 18);
  let record = load<i32>(Control.Record * 4);
  let runs = 0;
  let doubts = 0;
  // No time that is taken lies in the bucket of 1970.
  let bucket = u32(0);
  let lastHash = u64(0);
  for (; record < count; record++) {
    const row = Area.Rows + record * Row.Width * 4;
    const shape = load<i32>(row + Row.Shape * 4);
    const sum = Area.Sums + shape * Sum.Width * 4;
    if (shape >= Capacity.Shapes || load<i32>(sum + Sum.IsOpen * 4) === 0) break;
    const start = shift + load<i32>(row + Row.Start * 4);
    const time = shift + load<i32>(row + Row.Time * 4);
    const end = shift + load<i32>(row + Row.End * 4);
    if (time === end) add(sum + Sum.Untimed * 4, 1);
    else {
      if (end - time !== digits || u32(byteAt(time) - 0x31) > 2) break;
      const second = u32(secondAt(time));
      const nanosecond = fourDigits(time + 10, highMask) * 100000 + fourDigits(time + 14, middleMask) * 10 +
        (byteAt(time + 18) & lowMask);
      const moment = joined(i32(second), nanosecond);
      if (moment < load<u64>(sum + Sum.FirstNanosecond * 4)) {
        store<u64>(sum + Sum.FirstNanosecond * 4, moment);
      }
      if (moment > load<u64>(sum + Sum.LastNanosecond * 4)) store<u64>(sum + Sum.LastNanosecond * 4, moment);
      if (second - bucket >= width) {
        bucket = second - second % width;
        store<u64>(Area.Runs + runs++ * 8, u64(bucket));
      }
      add(Area.Runs + runs * 8 - 4, 1);
    }
    add(sum + Sum.Points * 4, 1);
    add(sum + Sum.Bytes * 4, end - start + 1);
    const hash = hashKey(load<u64>(sum + Sum.SeedLow * 4), start, shift + load<i32>(row + Row.KeyEnd * 4));
    if (hash !== lastHash && hash !== load<u64>(Area.Keys + (i32(hash) & (Capacity.Keys - 1)) * 8)) {
      const doubt = Area.Doubts + doubts++ * Doubt.Width * 4;
      store<u64>(doubt + Doubt.Low * 4, hash);
      store<i32>(doubt + Doubt.Record * 4, record);
    }
    lastHash = hash;
  }
  store<i32>(Control.Record * 4, record);
  store<i32>(Control.Runs * 4, runs);
  store<i32>(Control.Doubts * 4, doubts);
}
