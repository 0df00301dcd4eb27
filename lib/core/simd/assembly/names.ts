/// <reference path="./intrinsics.d.ts" />
// Reads a record whose shape is not known, and lists its names as lib/core/batch/name_lister.ts does.

import { Kind } from "../../../codec/grammar.ts";
import { Area, Capacity, Key, Names, Trait } from "../layout.ts";
import { nameStops } from "./byte_index.ts";
import { hashEscapedName, hashName, joined } from "./hashing.ts";
import { beginName, hasBackslash, kindAt, kindOfShortNumber, tagValue, value } from "./values.ts";
import { byteAt } from "./vectors.ts";

/** What `scanColumns` returns if the record has more columns than there is room for. */
export const NO_ROOM: i32 = -1;

/** `time`, as a word. */
const TIME: i32 = 0x656d6974;

/** Counts the keys of all records. It may wrap around. */
let keyCount: i32 = 1;

/** Whether all servers read the escapes in a name alike. `uneven` is a byte on whose escape they differ. */
export function hasEvenEscapes(start: i32, end: i32, uneven: i32): bool {
  for (let at = start; at < end; at++) if (byteAt(at) === 0x5c && byteAt(at + 1) === uneven) return false;
  return end - start <= Capacity.Unescaped;
}

export function hasIdleBackslash(start: i32, end: i32): bool {
  for (let at = start; at < end; at++) {
    if (byteAt(at) === 0x5c && byteAt(at + 1) !== 0x2c && byteAt(at + 1) !== 0x20) return true;
  }
  return false;
}

/** Returns where the measurement ends, or 0. It starts the list's traits. */
function scanMeasurement(start: i32, names: i32): i32 {
  const first = load<i32>(start);
  if ((first & 0xff) === 0x23 || (first & 0xffffff) === 0xbfbbef) return 0;
  beginName();
  let end = tagValue(start);
  while (end !== 0 && byteAt(end) === 0x3d) end = tagValue(end + 1);
  if (end === 0) return 0;
  let isOdd = (first & 0xff) === 0x5f;
  if (hasBackslash) {
    if (!hasEvenEscapes(start, end, 0x22) || !hasEvenEscapes(start, end, 0x3d)) return 0;
    isOdd = isOdd || hasIdleBackslash(start, end);
    store<u64>(names, hashEscapedName(start, end), Names.MeasurementLow * 4);
  } else store<u64>(names, hashName(start, end), Names.MeasurementLow * 4);
  store<i32>(names, end - start, Names.MeasurementLength * 4);
  store<i32>(names, isOdd ? Trait.OddName : 0, Names.Traits * 4);
  return end;
}

/** Notes the key of a column, and says whether an earlier one of the record has its hash. */
function isRepeated(hash: u64, keys: i32, column: i32): bool {
  let mark = 0;
  let isFound = false;
  for (let slot = i32(hash); !isFound; slot++) {
    mark = Area.Marks + (slot & Capacity.Marks - 1) * 4;
    const earlier = load<i32>(mark) - keyCount + column;
    if (u32(earlier) >= u32(column)) break;
    isFound = load<u64>(keys + earlier * Key.Width * 4) === hash;
  }
  store<i32>(mark, keyCount++);
  return isFound;
}

/** Fills the names and values of the record at `start`, and returns where its fields end, or 0 to decline. */
export function scanColumns(start: i32, names: i32, values: i32, room: i32): i32 {
  let at = scanMeasurement(start, names);
  if (at === 0) return 0;
  const keys = names + Names.Width * 4;
  let traits = load<i32>(names, Names.Traits * 4);
  let keysLow = 0;
  let keysHigh = 0;
  let tags = -1;
  let column = 0;
  for (;; column++) {
    const delimiter = byteAt(at);
    if (delimiter !== 0x2c) {
      if (tags >= 0) break;
      if (delimiter !== 0x20) return 0;
      tags = column;
    }
    if (column >= room) return NO_ROOM;
    const key = at + 1;
    // Most columns end at the second stop of 32 bytes. Going on from there, the processor need not wait for the
    // value to be checked.
    const stops = nameStops(key);
    const laterStops = stops & stops - 1;
    let equals = key + ctz<i32>(stops);
    let kind = -1;
    let hash = u64(0);
    at = key + ctz<i32>(laterStops);
    if (laterStops !== 0 && equals > key && byteAt(equals) === 0x3d) {
      hash = hashName(key, equals);
      if (tags >= 0) kind = kindOfShortNumber(equals + 1, at - equals - 1);
      else if (at > equals + 1 && byteAt(at) !== 0x5c) kind = Kind.Tag;
    } else {
      beginName();
      equals = tagValue(key);
      if (equals === 0 || byteAt(equals) !== 0x3d) return 0;
      if (hasBackslash && !hasEvenEscapes(key, equals, tags < 0 ? -1 : 0x22)) return 0;
      hash = hasBackslash ? hashEscapedName(key, equals) : hashName(key, equals);
    }
    if (kind < 0) {
      kind = tags < 0 ? Kind.Tag : kindAt(equals + 1);
      at = value(equals + 1, kind);
      if (at === 0) return 0;
      if (kind === Kind.Unsigned) traits |= Trait.Unsigned;
    }
    store<u64>(values + column * 8, joined(at, equals + 1));
    store<u64>(keys + column * Key.Width * 4, hash, Key.Low * 4);
    store<u64>(keys + column * Key.Width * 4, joined(equals - key, kind), Key.Kind * 4);
    keysLow = (rotl<i32>(keysLow, 5) ^ i32(hash)) * i32(0x9e3779b1) + kind;
    keysHigh = (rotl<i32>(keysHigh, 5) ^ i32(hash >>> 32)) * i32(0x85ebca77) + kind;
    if (byteAt(key) === 0x5f || (load<i32>(key) === TIME && equals - key === 4)) traits |= Trait.OddName;
    if (isRepeated(hash, keys, column)) traits |= Trait.RepeatedKey | (tags < 0 ? Trait.RepeatedTag : 0);
  }
  store<u64>(names, joined(keysHigh, keysLow), Names.KeysLow * 4);
  store<i32>(names, tags, Names.Tags * 4);
  store<i32>(names, column, Names.Columns * 4);
  store<i32>(names, traits, Names.Traits * 4);
  store<u64>(names, 0, Names.Shape * 4);
  return at;
}
