/// <reference path="./intrinsics.d.ts" />
// Adds up the points, bytes and times of a batch's records for inspect, and lists what may be new in their
// series, with the hashes of lib/core/batch/series_hasher.ts. It takes times from 2001 to 2096, and stops at
// any other record, and at one that may need a finding.

import { Quirk, Row } from "../../../codec/grammar.ts";
import { Area, Capacity, Key, Names, Trait } from "../layout.ts";
import { Doubt, Known, Part, Setting, Sum, Whole } from "../tally_layout.ts";
import { hashEscapedName, hashKey, hashName, joined, pair, sum } from "./hashing.ts";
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

function setting(word: i32): i32 {
  return load<i32>(Part.Control + word * 4);
}

function bucketOf(hash: u64, table: i32, slots: i32): i32 {
  return table + (i32(hash) & slots - 2) * 8;
}

function isIn(bucket: i32, hash: u64): bool {
  return (i32(load<u64>(bucket) === hash) | i32(load<u64>(bucket, 8) === hash)) !== 0;
}

/** With no vector, so that the executable's compiler optimises its callers. */
function holdsBackslash(start: i32, end: i32): bool {
  let found = u64(0);
  let at = start;
  for (; at < end && found === 0; at += 8) {
    const word = load<u64>(at) ^ joined(0x5c5c5c5c, 0x5c5c5c5c);
    found = word - joined(0x01010101, 0x01010101) & ~word & joined(i32(0x80808080), i32(0x80808080));
  }
  return at - 8 + (i32(ctz<u64>(found)) >> 3) < end;
}

/** Writes a doubt at `doubt` in any case, and returns where the next goes: there again if the item is known. */
function addDoubt(doubt: i32, hash: u64, record: i32, column: i32): i32 {
  store<u64>(doubt, hash, Doubt.Low * 4);
  store<u64>(doubt, joined(column, record), Doubt.Record * 4);
  return doubt + i32(!isIn(bucketOf(hash, Part.KnownItems, Known.Items), hash)) * Doubt.Width * 4;
}

/** Lists a record's unknown items from `first` on, and returns where they end, or 0 to leave the record. */
function listDoubts(record: i32, names: i32, table: u64, first: i32): i32 {
  const values = Area.Values + load<i32>(Area.Rows + record * Row.Width * 4, Row.Values * 4) * 4;
  const tags = load<i32>(names, Names.Tags * 4);
  const keys = names + Names.Width * 4;
  let doubt = first;
  let total = u64(0);
  for (let column = 0; column < tags; column++) {
    const start = load<i32>(values + column * 8);
    const end = load<i32>(values + column * 8, 4);
    const isEscaped = holdsBackslash(start, end);
    if (isEscaped && end - start > Capacity.Unescaped) return 0;
    const value = isEscaped ? hashEscapedName(start, end) : hashName(start, end);
    const tag = pair(value, sum(table, load<u64>(keys + column * Key.Width * 4)));
    total = sum(total, tag);
    doubt = addDoubt(doubt, tag, record, column);
  }
  const series = pair(table, total);
  doubt = addDoubt(doubt, series, record, Whole.Series);
  for (let column = tags; column < load<i32>(names, Names.Columns * 4); column++) {
    doubt = addDoubt(doubt, pair(series, load<u64>(keys + column * Key.Width * 4)), record, column);
  }
  return doubt;
}

/** Hashes each record's shape and series key. In a loop of their own, the misses of the processor's cache overlap. */
export function hashRecords(): void {
  const scope = load<u64>(Part.Control + Setting.ScopeLow * 4);
  let prefetched = 0;
  for (let record = 0; record < setting(Setting.Count); record++) {
    const row = Area.Rows + record * Row.Width * 4;
    const seed = scope ^ load<u64>(load<i32>(row, Row.Names * 4) * 4, Names.KeysLow * 4);
    store<u64>(
      Part.Hashes + record * 8,
      hashKey(seed, load<i32>(row, Row.Start * 4), load<i32>(row, Row.KeyEnd * 4)),
    );
  }
  for (let record = 0; record < setting(Setting.Count); record++) {
    prefetched |= load<i32>(bucketOf(load<u64>(Part.Hashes + record * 8), Part.KnownRecords, Known.Records));
  }
  store<i32>(Part.Control + Setting.Prefetched * 4, prefetched);
}

export function tallyRecords(): void {
  const scope = load<u64>(Part.Control + Setting.ScopeLow * 4);
  const count = setting(Setting.Count);
  const digits = setting(Setting.TimeDigits);
  const width = u32(setting(Setting.BucketSeconds));
  const highMask = digitMask(digits - 10);
  const middleMask = digitMask(digits - 14);
  const lowMask = digitMask(digits - 18);
  let record = setting(Setting.Record);
  let sumsEnd: i32 = Part.Sums;
  let runsEnd: i32 = Part.Runs;
  let doubtsEnd: i32 = Part.Doubts;
  // No time that is taken lies in the bucket of 1970.
  let bucket = u32(0);
  let lastHash = u64(0);
  for (; record < count; record++) {
    const row = Area.Rows + record * Row.Width * 4;
    const names = load<i32>(row, Row.Names * 4) * 4;
    const start = load<i32>(row, Row.Start * 4);
    const time = load<i32>(row, Row.Time * 4);
    const end = load<i32>(row, Row.End * 4);
    if ((load<i32>(names, Names.Traits * 4) & Trait.RepeatedTag) !== 0) break;
    if ((load<i32>(row, Row.Quirks * 4) & (Quirk.LongFloat | Quirk.DoubleBackslash)) !== 0) break;
    if (time !== end && (end - time !== digits || u32(byteAt(time) - 0x31) > 2)) break;

    const hash = load<u64>(Part.Hashes + record * 8);
    const known = bucketOf(hash, Part.KnownRecords, Known.Records);
    const firstDoubt = doubtsEnd;
    if (hash !== lastHash && !isIn(known, hash)) {
      const after = listDoubts(
        record,
        names,
        pair(scope, load<u64>(names, Names.MeasurementLow * 4)),
        firstDoubt,
      );
      if (after === 0) break;
      doubtsEnd = after;
      if (after === firstDoubt) {
        store<u64>(known, load<u64>(known), 8);
        store<u64>(known, hash);
      } else {
        store<u64>(after, hash, Doubt.Low * 4);
        store<u64>(after, joined(Whole.Record, record), Doubt.Record * 4);
        doubtsEnd += Doubt.Width * 4;
      }
    }
    lastHash = hash;

    const index = Part.SumIndex + (names * i32(0x9e3779b1) >>> 20) * 4;
    let total = load<i32>(index);
    if (total === 0 || total >= sumsEnd || load<i32>(total, Sum.Names * 4) !== names >> 2) {
      total = sumsEnd;
      sumsEnd += Sum.Width * 4;
      store<i32>(index, total);
      store<u64>(total, joined(-1, -1), Sum.FirstNanosecond * 4);
      store<u64>(total, 0, Sum.LastNanosecond * 4);
      store<u64>(total, joined(names >> 2, record), Sum.Record * 4);
      store<u64>(total, 0, Sum.Points * 4);
      store<u64>(total, joined(i32(doubtsEnd !== firstDoubt), 0), Sum.Bytes * 4);
    }
    add(total + Sum.Points * 4, 1);
    add(total + Sum.Bytes * 4, end - start + 1);
    if (time === end) {
      add(total + Sum.Untimed * 4, 1);
      continue;
    }
    const second = u32(secondAt(time));
    const nanosecond = fourDigits(time + 10, highMask) * 100000 + fourDigits(time + 14, middleMask) * 10 +
      (byteAt(time + 18) & lowMask);
    const moment = joined(i32(second), nanosecond);
    if (moment < load<u64>(total, Sum.FirstNanosecond * 4)) {
      store<u64>(total, moment, Sum.FirstNanosecond * 4);
    }
    if (moment > load<u64>(total, Sum.LastNanosecond * 4)) store<u64>(total, moment, Sum.LastNanosecond * 4);
    if (second - bucket >= width) {
      bucket = second - second % width;
      store<u64>(runsEnd, u64(bucket));
      runsEnd += 8;
    }
    add(runsEnd - 4, 1);
  }
  store<i32>(Part.Control + Setting.Record * 4, record);
  store<i32>(Part.Control + Setting.SumsEnd * 4, sumsEnd);
  store<i32>(Part.Control + Setting.RunsEnd * 4, runsEnd);
  store<i32>(Part.Control + Setting.DoubtsEnd * 4, doubtsEnd);
}
