/// <reference path="./intrinsics.d.ts" />

export function mix(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * ((u64(0x9e3779b9) << 32) | 0x7f4a7c15);
  return product ^ (product >> 29);
}

export function hashOf(start: i32, end: i32, seed: u64): u64 {
  let hash = seed;
  let at = start;
  for (; end - at >= 8; at += 8) hash = mix(hash, load<u64>(at));
  return mix(hash, (load<u64>(at) << u64(63 - (end - at) * 8)) << 1);
}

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
