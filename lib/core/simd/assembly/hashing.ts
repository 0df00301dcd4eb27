/// <reference path="./intrinsics.d.ts" />

import { Area } from "../layout.ts";
import { byteAt } from "./vectors.ts";

export function joined(high: i32, low: i32): u64 {
  return (u64(u32(high)) << 32) | u64(u32(low));
}

/** The scrambling of a word does not wait for the hash so far, so the words overlap in the processor. */
function absorb(hash: u64, word: u64): u64 {
  const product = word * joined(0x1e3779b9, 0x7f4a7c15);
  const scrambled = (product ^ (product >>> 32)) * joined(0x3f58476d, 0x1ce4e5b9);
  return rotl<u64>(hash ^ scrambled, 27) * joined(0x14d049bb, 0x133111eb);
}

/** The text must not be empty. */
export function hashKey(seed: u64, start: i32, end: i32): u64 {
  let hash = seed;
  let at = start;
  for (; at + 8 < end; at += 8) hash = absorb(hash, load<u64>(at));
  hash = absorb(hash, load<u64>(at) << u64((at + 8 - end) * 8));
  hash = absorb(hash, u64(end - start));
  return hash ^ (hash >>> 32);
}

function low(hash: u64): i32 {
  return i32(hash);
}

function high(hash: u64): i32 {
  return i32(hash >>> 32);
}

/** `Hasher.pair` of lib/core/hash, with the low words in the low halves. The two must agree. */
export function pair(hash: u64, word: u64): u64 {
  const first = low(hash ^ word) * i32(0x9e3779b1);
  const second = high(hash ^ word) * i32(0x85ebca77);
  const mixed = (first ^ first >>> 16 ^ rotl<i32>(second, 15)) * i32(0xc2b2ae3d);
  return joined((second ^ second >>> 16 ^ rotl<i32>(mixed, 15)) * 0x27d4eb2f, mixed);
}

/** Adds each half by itself. */
export function sum(first: u64, second: u64): u64 {
  return joined(high(first) + high(second), low(first) + low(second));
}

/** `Hasher.name`, for a name with no escapes. */
export function hashName(start: i32, end: i32): u64 {
  let hash = u64(end - start);
  let at = start;
  for (; end - at > 8; at += 8) hash = pair(hash, load<u64>(at));
  return pair(hash, load<u64>(at) << u64((at + 8 - end) * 8));
}

/** The same for a name that has no two backslashes in a row, and fits `Area.Unescaped`. */
export function hashEscapedName(start: i32, end: i32): u64 {
  let to: i32 = Area.Unescaped;
  for (let at = start; at < end; at++) {
    const next = byteAt(at + 1);
    if (byteAt(at) === 0x5c && (next === 0x2c || next === 0x20 || next === 0x3d)) at++;
    store<u8>(to++, byteAt(at));
  }
  return hashName(Area.Unescaped, to);
}
